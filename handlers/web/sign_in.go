package web

import (
	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/identity"
	"github.com/orgdesk/orgdesk/views/pages/home"
	"github.com/orgdesk/orgdesk/views/paths"
)

func accountRoutes() []route {
	return []route{
		{form, paths.Login, door.Public, signIn},
		{post, paths.Logout, door.Public, signOut},
	}
}

func signIn(r *request) error {
	return r.handleForm(nil, func() error {
		token, err := r.Identity.SignIn(r.ctx, r.actor.Origin, identity.Credentials{Email: r.form.Get("email"), Password: r.form.Get("password")})
		if err != nil {
			return err
		}
		r.startSession(token)
		return r.goTo(localPath(r.query.Get("next")), "")
	}, drawn(home.SignIn))
}

// signOut goes on to ?next=, so that an invitation can offer a switch of account.
func signOut(r *request) error {
	if !r.actor.IsAnonymous() {
		if err := r.Identity.SignOut(r.ctx, r.actor); err != nil {
			return err
		}
	}
	r.setCookie(SessionCookie, "", 0)
	return r.goTo(localPath(r.query.Get("next")), "")
}

// askToStepUp interrupts an htmx request with a stacked dialog.
func (r *request) askToStepUp() error {
	return r.showRefusal(models.Errorf(models.CodeStepUpRequired, "Sign in again to continue."))
}
