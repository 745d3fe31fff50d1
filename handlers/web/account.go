package web

import (
	"strings"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/views/layout"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/account"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

func accountFrame(title string) pageFrame {
	return pageFrame{title: title, narrow: true, nav: []layout.NavGroup{
		{Items: []layout.NavItem{{Label: "Organizations", Href: paths.Organizations, Icon: ui.IconLayoutGrid}}},
		{Label: "Account", Items: []layout.NavItem{
			{Label: "Profile", Href: paths.Account, Icon: ui.IconUser},
			{Label: "Security", Href: paths.AccountSecurity, Icon: ui.IconShieldCheck},
			{Label: "Sessions", Href: paths.AccountSessions, Icon: ui.IconMonitor},
			{Label: "Personal tokens", Href: paths.AccountTokens, Icon: ui.IconKeyRound},
		}},
	}}
}

func editProfile(r *request) error {
	return r.handleForm(values("name", r.actor.Name), func() error {
		if _, err := r.Identity.Rename(r.ctx, r.actor, r.actor.ID.String(), r.form.Get("name")); err != nil {
			return err
		}
		return r.goTo(paths.Account, "Your name is saved.")
	}, func(state pages.Form) (templ.Component, error) {
		mine, err := r.Identity.Account(r.ctx, r.actor)
		if err != nil {
			return nil, err
		}
		mayDelete, err := r.Identity.MayDeleteAccount(r.ctx, r.actor)
		props := account.ProfileProps{Email: mine.Email, PendingEmail: mine.PendingEmail, Delete: mayDelete, Form: state}
		return r.framed(accountFrame("Profile"), account.Profile(props)), err
	})
}

func changeEmail(r *request) error {
	return r.handleForm(nil, func() error {
		address := strings.TrimSpace(r.form.Get("email"))
		return r.then(r.Identity.RequestEmailChange(r.ctx, r.actor, address), "A link is on its way to "+address+".")
	}, drawn(account.ChangeEmail))
}

func deleteAccount(r *request) error {
	return r.handleForm(nil, func() error {
		if models.EmailKey(r.form.Get("confirm")) != models.EmailKey(r.actor.Email) {
			return models.Invalid("confirm", "Type your email address to confirm.")
		}
		if err := r.Identity.DeleteAccount(r.ctx, r.actor); err != nil {
			return err
		}
		r.setCookie(SessionCookie, "", 0)
		return r.goTo(paths.Login, "Your account has been deleted.")
	}, drawn(func(state pages.Form) templ.Component { return account.Delete(r.actor.Email, state) }))
}

func listSessions(r *request) error {
	sessions, err := r.Identity.Sessions(r.ctx, r.actor, r.page())
	if err != nil {
		return err
	}
	return r.showIn(accountFrame("Sessions"), account.Sessions(account.SessionsProps{Query: r.query, Sessions: sessions, Current: r.actor.SessionID}))
}

func revokeSession(r *request) error {
	return r.then(r.Identity.RevokeSession(r.ctx, r.actor, r.param("session")), "That session has ended.")
}

func revokeOtherSessions(r *request) error {
	return r.handleForm(nil, func() error {
		ended, err := r.Identity.RevokeOtherSessions(r.ctx, r.actor)
		return r.then(err, models.Count(ended, "other session has", "other sessions have")+" ended.")
	}, drawn(account.RevokeOtherSessions))
}
