package web

import (
	"strings"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/identity"
	"github.com/orgdesk/orgdesk/views/layout"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/admin"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

// adminFrame offers a superadmin who is not a platform admin the organizations alone.
func (r *request) adminFrame(title string, narrow bool) pageFrame {
	items := []layout.NavItem{{Label: "Organizations", Href: paths.AdminOrganizations, Icon: ui.IconBuilding}}
	if r.actor.PlatformAdmin {
		items = []layout.NavItem{
			{Label: "Users", Href: paths.AdminUsers, Icon: ui.IconUsers}, items[0],
			{Label: "Platform log", Href: paths.AdminAudit, Icon: ui.IconScrollText},
		}
	}
	return pageFrame{title: title, narrow: narrow, nav: []layout.NavGroup{{Label: "Back office", Items: items}}}
}

func enterBackOffice(r *request) error {
	if r.actor.PlatformAdmin {
		return r.goTo(paths.AdminUsers, "")
	}
	return r.goTo(paths.AdminOrganizations, "")
}

func findUsers(r *request) error {
	users, err := r.Identity.FindUsers(r.ctx, r.actor, r.page())
	if err != nil {
		return err
	}
	return r.showIn(r.adminFrame("Users", false), admin.Users(admin.UsersProps{Query: r.query, Users: users}))
}

func inspectUser(r *request) error {
	record, err := r.Identity.InspectUser(r.ctx, r.actor, r.param("user"))
	if err != nil {
		return err
	}
	return r.showIn(r.adminFrame(record.Label(), true), admin.User(record))
}

func disableUser(r *request) error {
	return r.handleForm(nil, func() error {
		return r.updateUser(identity.UserChange{Disabled: new(true)}, "is disabled.")
	}, func(state pages.Form) (templ.Component, error) {
		record, err := r.Identity.InspectUser(r.ctx, r.actor, r.param("user"))
		return admin.DisableUser(record.User, state), err
	})
}

func enableUser(r *request) error {
	return r.updateUser(identity.UserChange{Disabled: new(false)}, "can sign in again.")
}

func markIdentity(verified bool, outcome string) func(*request) error {
	return func(r *request) error { return r.updateUser(identity.UserChange{IdentityVerified: &verified}, outcome) }
}

// updateUser confirms with the user's name followed by outcome.
func (r *request) updateUser(change identity.UserChange, outcome string) error {
	user, err := r.Identity.UpdateUser(r.ctx, r.actor, r.param("user"), change)
	if err != nil {
		return err
	}
	return r.done(user.Label() + " " + outcome)
}

func findOrganizations(r *request) error {
	found, err := r.Identity.FindOrganizations(r.ctx, r.actor, r.page())
	if err != nil {
		return err
	}
	return r.showIn(r.adminFrame("Organizations", false), admin.Organizations(admin.OrganizationsProps{Query: r.query, Organizations: found}))
}

func inspectOrganization(r *request) error {
	record, err := r.Identity.InspectOrganization(r.ctx, r.actor, r.param("organization"))
	if err != nil {
		return err
	}
	props := admin.OrganizationProps{OrganizationRecord: record, PlatformAdmin: r.actor.PlatformAdmin, Superadmin: r.actor.Superadmin}
	return r.showIn(r.adminFrame(record.Name, true), admin.Organization(props))
}

// handleSupport serves a dialog in which platform staff reach into an organization, for a reason.
func (r *request) handleSupport(dialog func(models.OrganizationRecord, pages.Form) templ.Component, submit func(org, member, reason string) error) error {
	record, err := r.Identity.InspectOrganization(r.ctx, r.actor, r.param("organization"))
	if err != nil {
		return err
	}
	return r.handleForm(values("member", r.query.Get("member")), func() error {
		return submit(record.ID.String(), strings.TrimSpace(r.form.Get("member")), r.form.Get("reason"))
	}, drawn(func(state pages.Form) templ.Component { return dialog(record, state) }))
}

func transferAsPlatform(r *request) error {
	return r.handleSupport(admin.Transfer, func(org, member, reason string) error {
		_, err := r.Org.TransferAsPlatform(r.ctx, r.actor, org, member, reason)
		return r.then(err, member+" is now the primary owner.")
	})
}

func impersonate(r *request) error {
	return r.handleSupport(admin.Impersonate, func(org, member, reason string) error {
		return r.goVisit(r.Identity.Impersonate(r.ctx, r.actor, member, org, reason))
	})
}

func breakGlass(r *request) error {
	return r.handleSupport(admin.BreakGlass, func(org, _, reason string) error {
		return r.goVisit(r.Identity.BreakGlass(r.ctx, r.actor, org, reason))
	})
}

func (r *request) goVisit(visit identity.StartedVisit, err error) error {
	if err != nil {
		return err
	}
	return r.goTo(paths.Org(visit.Slug).Home(), "")
}

func endVisit(r *request) error {
	if r.actor.VisitEndsAt.IsZero() {
		return r.goTo(paths.Home, "")
	}
	if err := r.Identity.EndVisit(r.ctx, r.actor); err != nil {
		return err
	}
	return r.goTo(paths.AdminOrganization(r.actor.OrgID), "You are yourself again.")
}
