package web

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/views/layout"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

// leadsElsewhere reports whether a refusal is answered by signing in, stepping up or enrolling, rather than by the form.
func (r *request) leadsElsewhere(refusal *models.Error) bool {
	return refusal.Code == models.CodeStepUpRequired || (refusal.Code == models.CodeMFARequired && r.org != "")
}

func (r *request) fail(err error) {
	refusal := door.Refusal(r.gin, err)
	if r.gin.Writer.Written() {
		return
	}
	switch {
	case refusal.Code == models.CodeUnauthenticated && r.actor.IsAnonymous():
		r.divert(paths.With(paths.Login, "next", r.returnTo()))
		return
	case refusal.Code == models.CodeMFARequired && r.org != "":
		r.askToEnrol()
		return
	case refusal.Code == models.CodeStepUpRequired && r.isHTMX():
		err = r.askToStepUp()
	case refusal.Code == models.CodeNotFound && r.viewer == nil && r.followRename():
		return
	default:
		err = r.showRefusal(refusal)
	}
	if err != nil {
		_ = r.gin.Error(err)
		r.gin.String(door.Status(refusal.Code), "%s", refusal.Message)
	}
}

// divert sends the browser to a page that must come first. htmx gets 401, or it would put that page inside a table.
func (r *request) divert(address string) {
	if r.isHTMX() {
		r.gin.Header("HX-Redirect", address)
		r.gin.Status(http.StatusUnauthorized)
		return
	}
	r.gin.Header("Location", address)
	r.gin.Status(http.StatusSeeOther)
}

// returnTo is the page to come back to after a diversion, or "" for the home page.
func (r *request) returnTo() string {
	page := r.gin.Request.URL.RequestURI()
	if r.isHTMX() || r.isPost() {
		page = r.referrer()
	}
	if page == paths.Home {
		return ""
	}
	return page
}

// followRename keeps bookmarks working after an organization's slug has changed.
func (r *request) followRename() bool {
	rest, inOrg := strings.CutPrefix(r.gin.Request.URL.RequestURI(), paths.Org(r.org).Home())
	if r.org == "" || !inOrg || r.isPost() || r.isHTMX() {
		return false
	}
	slug, err := r.Org.MovedTo(r.ctx, r.actor, r.org)
	return err == nil && slug != r.org && r.goTo(paths.Org(slug).Home()+rest, "") == nil
}

var errorTitles = map[int]string{
	http.StatusUnauthorized:        "One more step is needed",
	http.StatusForbidden:           "You cannot do that",
	http.StatusNotFound:            "Nothing here",
	http.StatusGone:                "This link no longer works",
	http.StatusTooManyRequests:     "Too many attempts",
	http.StatusInternalServerError: "Something went wrong",
	http.StatusServiceUnavailable:  "Back in a moment",
}

func (r *request) showRefusal(refusal *models.Error) error {
	status := door.Status(refusal.Code)
	if r.isHTMX() {
		r.gin.String(status, "%s", refusal.Message)
		return nil
	}
	props := layout.ErrorProps{
		Status: status, Title: cmp.Or(errorTitles[status], "That did not work"), Message: refusal.Message, Back: ui.Link{Label: "Go to the start", Href: paths.Home},
	}
	if status >= http.StatusInternalServerError {
		props.RequestID = r.actor.Origin.RequestID
	}
	if r.viewer == nil || status >= http.StatusInternalServerError {
		if !r.actor.IsAnonymous() {
			props.Back = ui.Link{Label: "Your organizations", Href: paths.Organizations}
		}
		return r.showWith(status, layout.ErrorPage(props))
	}
	props.Back = ui.Link{Label: "Back to " + r.viewer.Org.Name, Href: r.at.Home()}
	return r.showWith(status, r.framed(pageFrame{title: props.Title}, layout.ErrorBody(props)))
}
