package web

import (
	"net/http"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/identity"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/signin"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

// askToStepUp interrupts an htmx request with a stacked dialog.
func (r *request) askToStepUp() error { return r.showStepUp(http.StatusUnauthorized, nil) }

func (r *request) showStepUp(status int, problem *models.Error) error {
	account, err := r.Identity.Account(r.ctx, r.actor)
	if err != nil {
		return err
	}
	props := signin.StepUpProps{Password: account.HasPassword, Code: account.HasMFA, Form: pages.Form{Problem: problem}}
	if account.HasSSO {
		props.SSO = ui.Link{Label: r.Identity.Methods().SSO, Href: paths.With(paths.SSO, "next", r.referrer())}
	}
	r.gin.Header("HX-Retarget", ui.StackedDialogHost)
	return r.showWith(status, signin.StepUp(props))
}

func stepUp(r *request) error {
	err := r.Identity.StepUp(r.ctx, r.actor, identity.Proof{Password: r.form.Get("password"), Code: r.form.Get("code")})
	switch {
	case models.AsError(err) != nil:
		refusal := door.Refusal(r.gin, err)
		return r.showStepUp(door.Status(refusal.Code), refusal)
	case err != nil:
		return err
	case !r.isHTMX():
		return r.goTo(r.referrer(), "")
	}
	r.gin.Header("HX-Trigger", ui.Events{StepUpDone: true}.Header())
	r.gin.Status(http.StatusNoContent)
	return nil
}
