package web

import (
	"net/url"
	"strings"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/ui"
)

// change is one call of the service. It can be made, or only previewed.
type change func(*org.Service) error

// preview says what a change would do, or why it would be refused.
func (r *request) preview(c change) (pages.Preview, error) {
	impact, err := r.Org.Preview(c)
	switch refusal := models.AsError(err); {
	case err == nil:
		return pages.Preview{Impact: &impact}, nil
	case refusal == nil:
		return pages.Preview{}, err
	case refusal.Code == models.CodeStepUpRequired:
		return pages.Preview{Problem: "You will be asked to confirm that it is you."}, nil
	case refusal.Code == models.CodeInvalid && refusal.Field != "expiresAt":
		return pages.Preview{}, nil // the form is not filled in yet
	default:
		return pages.Preview{Problem: refusal.Message}, nil
	}
}

// part names the fragment that a form asks for while it is being filled in. Such a request changes nothing.
func (r *request) part() string { return r.query.Get("part") }

// handleLiveForm is handleForm for a dialog with a pages.LivePreview. succeeded answers once the change is made.
func (r *request) handleLiveForm(initial url.Values, c change, succeeded func() error, draw func(pages.Form) (templ.Component, error)) error {
	if r.part() != "" {
		preview, err := r.preview(c)
		if err != nil {
			return err
		}
		return r.show(pages.ShowPreview(preview))
	}
	return r.handleForm(initial, func() error {
		if err := c(r.Org); err != nil {
			return err
		}
		return succeeded()
	}, draw)
}

// confirm asks before a change that needs no input, showing what it would do.
func (r *request) confirm(c change, succeeded func() error, draw func(pages.Form, pages.Preview) templ.Component) error {
	return r.handleLiveForm(nil, c, succeeded, func(state pages.Form) (templ.Component, error) {
		var preview pages.Preview
		var err error
		if !r.isPost() {
			preview, err = r.preview(c)
		}
		return draw(state, preview), err
	})
}

// saying is the usual end of a change.
func (r *request) saying(message string) func() error { return func() error { return r.done(message) } }

// leaving ends the deletion of a thing: a browser that is on its page goes to its list.
func (r *request) leaving(listPage, message string) func() error {
	return func() error {
		if strings.HasPrefix(r.referrer(), listPage+"/") {
			return r.goTo(listPage, message)
		}
		return r.done(message)
	}
}

// showOutcome ends a change to many, and names whatever it skipped.
func (r *request) showOutcome(summary string, skipped []pages.Skipped) error {
	if len(skipped) == 0 {
		return r.done(summary)
	}
	r.gin.Header("HX-Trigger", ui.Events{Refresh: true}.Header())
	return r.show(pages.Outcome(strings.TrimSuffix(summary, "."), skipped))
}
