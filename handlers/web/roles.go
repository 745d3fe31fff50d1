package web

import (
	"cmp"
	"strconv"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/roles"
)

func listRoles(r *request) error {
	all, err := r.Org.Roles(r.ctx, r.actor, r.org, r.page())
	if err != nil {
		return err
	}
	return r.showIn(pageFrame{title: "Roles"}, roles.List(r.site(), all))
}

// longPage is for lists whose rows are light, and are read rather than acted on.
func (r *request) longPage() models.PageRequest {
	page := r.page()
	page.Size = 2 * pageSize
	return page
}

func compareRoles(r *request) error {
	comparison, compareErr := r.Org.CompareRoles(r.ctx, r.actor, r.org, r.query["role"], r.query.Get("show") == "differences", r.longPage())
	chosen, chosenErr := r.chosen(org.ChooseRoles, "", r.query["role"])
	if err := cmp.Or(compareErr, chosenErr); err != nil {
		return err
	}
	return r.showIn(pageFrame{title: "Compare roles"}, roles.Compare(r.site(), comparison, chosen))
}

func (r *request) role() (models.RoleView, error) {
	return r.Org.Role(r.ctx, r.actor, r.org, r.param("role"))
}

func listRoleHolders(r *request) error {
	role, roleErr := r.role()
	holders, holdersErr := r.Org.RoleHolders(r.ctx, r.actor, r.org, r.param("role"), r.page())
	if err := cmp.Or(roleErr, holdersErr); err != nil {
		return err
	}
	return r.showIn(pageFrame{title: role.Name}, roles.Holders(r.site(), role, holders))
}

func renameRole(r *request) error {
	role, err := r.role()
	if err != nil {
		return err
	}
	return r.handleForm(values("name", role.Name, "slug", role.Slug, "description", role.Description, "version", strconv.Itoa(role.Version)), func() error {
		renamed, err := r.Org.UpdateRole(r.ctx, r.actor, r.org, r.param("role"),
			org.RoleChanges{Name: r.given("name"), Slug: r.given("slug"), Description: r.given("description"), Version: r.version()})
		if err != nil {
			return err
		}
		return r.done("Saved " + renamed.Name + ".")
	}, drawn(func(state pages.Form) templ.Component { return roles.RenameDialog(role, state) }))
}

func deleteRole(r *request) error {
	role, err := r.role()
	if err != nil {
		return err
	}
	return r.confirm(func(s *org.Service) error { return s.DeleteRole(r.ctx, r.actor, r.org, r.param("role")) },
		r.leaving(r.at.Roles(), "Deleted the role "+role.Name+"."),
		func(state pages.Form, preview pages.Preview) templ.Component {
			return roles.DeleteDialog(role, state, preview)
		})
}
