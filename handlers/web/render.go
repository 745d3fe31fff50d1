package web

import (
	"bytes"
	"cmp"
	"net/http"
	"net/url"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/services"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

// show answers 200 with a page, a dialog or a fragment.
func (r *request) show(component templ.Component) error { return r.showWith(http.StatusOK, component) }

// showWith draws into memory first, so that a failure cannot leave half a page.
func (r *request) showWith(status int, component templ.Component) error {
	ctx := r.ctx
	if !r.isHTMX() {
		ctx = ui.WithFlash(ctx, r.takeFlash())
	}
	var page bytes.Buffer
	if err := component.Render(ctx, &page); err != nil {
		return err
	}
	r.gin.Data(status, "text/html; charset=utf-8", page.Bytes())
	return nil
}

// showIn answers with content inside the sidebar's frame. When htmx reloads a region, the frame is left out.
func (r *request) showIn(frame pageFrame, content templ.Component) error {
	return r.showWith(http.StatusOK, r.framed(frame, content))
}

// done ends a change: the dialog closes, a toast confirms, and the page's regions reload.
func (r *request) done(message string) error {
	if !r.isHTMX() {
		return r.goTo(r.referrer(), message)
	}
	r.gin.Header("HX-Trigger", ui.Done(message).Header())
	r.gin.Status(http.StatusNoContent)
	return nil
}

// goTo sends the browser to another page, which then shows message unless that is empty.
func (r *request) goTo(address, message string) error {
	if message != "" {
		r.setFlash(message)
	}
	if r.isHTMX() {
		r.gin.Header("HX-Redirect", address)
		r.gin.Status(http.StatusNoContent)
		return nil
	}
	r.gin.Header("Location", address)
	r.gin.Status(http.StatusSeeOther)
	return nil
}

// referrer is the page that the browser is on.
func (r *request) referrer() string {
	from, err := url.Parse(cmp.Or(r.gin.GetHeader("HX-Current-URL"), r.gin.Request.Referer()))
	if err != nil {
		return paths.Home
	}
	return localPath(from.RequestURI())
}

// handleForm serves both halves of a form route. A GET draws it with the initial values. A POST calls submit, which
// answers if it succeeds; a refusal draws the form again with what was typed, and the refusal word for word.
func (r *request) handleForm(initial url.Values, submit func() error, draw func(pages.Form) (templ.Component, error)) error {
	state, status := pages.Form{Action: r.gin.Request.URL.RequestURI(), Values: initial}, http.StatusOK
	if r.isPost() {
		err := submit()
		if state.Problem = services.Refusal(err); state.Problem == nil || r.leadsElsewhere(state.Problem) {
			return err
		}
		state.Values, status = r.form, door.Status(door.Refusal(r.gin, err).Code)
	}
	component, err := draw(state)
	if err != nil {
		if state.Problem != nil {
			return state.Problem
		}
		return err
	}
	return r.showWith(status, component)
}

// drawn adapts a form that needs nothing more from the services.
func drawn(draw func(pages.Form) templ.Component) func(pages.Form) (templ.Component, error) {
	return func(state pages.Form) (templ.Component, error) { return draw(state), nil }
}

// then is the end of most submit functions: r.then(err, "Saved.").
func (r *request) then(err error, message string) error {
	if err != nil {
		return err
	}
	return r.done(message)
}

// values makes a form's initial values from name, value pairs.
func values(pairs ...string) url.Values {
	initial := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		initial.Add(pairs[i], pairs[i+1])
	}
	return initial
}
