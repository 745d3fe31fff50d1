package web

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/roles"
	"github.com/orgdesk/orgdesk/views/ui"
)

func createRole(r *request) error {
	source := r.query.Get("from")
	return r.handleEditor(org.GridQuery{Role: source, IsNew: true}, func(models.RoleView) error {
		created, err := r.Org.CreateRole(r.ctx, r.actor, r.org, source, r.postedRole())
		if err != nil {
			return err
		}
		return r.goTo(r.at.Role(created.ID), "Created the role "+created.Name+".")
	})
}

// editRole saves at once if only the wording changed. Otherwise it first shows who would gain and lose what.
func editRole(r *request) error {
	save := func(s *org.Service) error {
		_, err := s.UpdateRole(r.ctx, r.actor, r.org, r.param("role"), r.postedRole())
		return err
	}
	saved := func() error { return r.goTo(r.referrerUnder(r.here()), "Saved the role.") }
	if r.checked("reviewed") {
		role, err := r.role()
		if err != nil {
			return err
		}
		return r.handleLiveForm(nil, save, saved, drawn(func(state pages.Form) templ.Component { return roles.Review(role, state, pages.Preview{}) }))
	}
	return r.handleEditor(org.GridQuery{Role: r.param("role")}, func(role models.RoleView) error {
		if r.isHTMX() && r.changesAccess(role) {
			// A refusal falls through to the real attempt, which records it.
			if impact, err := r.Org.Preview(save); err == nil {
				r.gin.Header("HX-Retarget", ui.DialogHost)
				return r.show(roles.Review(role, pages.Form{Action: r.here(), Values: r.form}, pages.Preview{Impact: &impact}))
			}
		}
		if err := save(r.Org); err != nil {
			return err
		}
		return saved()
	})
}

// referrerUnder keeps the search and page that the browser is on, if it is on this page.
func (r *request) referrerUnder(page string) string {
	if from := r.referrer(); strings.HasPrefix(from, page+"?") {
		return from
	}
	return page
}

func (r *request) changesAccess(role models.RoleView) bool {
	return r.form.Has("grant") || r.form.Has("revoke") || r.checked("isAdmin") != role.IsAdmin || r.checked("accessAllProjects") != role.AccessAllProjects
}

func (r *request) postedRole() org.RoleChanges {
	return org.RoleChanges{
		Name: r.given("name"), Description: r.given("description"), IsAdmin: new(r.checked("isAdmin")), AccessAllProjects: new(r.checked("accessAllProjects")),
		Grant: r.form["grant"], Revoke: r.form["revoke"], Version: r.version(),
	}
}

func (r *request) handleEditor(query org.GridQuery, submit func(models.RoleView) error) error {
	if shown, err := url.Parse(r.referrerUnder(r.here())); err == nil && r.isPost() {
		r.query = shown.Query() // a refused save is drawn again with the search that it was made under
	}
	query.OnlyGranted = r.query.Get("show") == "granted"
	role, grid, err := r.Org.RoleGrid(r.ctx, r.actor, r.org, query, r.longPage())
	if err != nil {
		return err
	}
	initial := values("name", role.Name, "description", role.Description, "version", strconv.Itoa(role.Version),
		"isAdmin", strconv.FormatBool(role.IsAdmin), "accessAllProjects", strconv.FormatBool(role.AccessAllProjects))
	return r.handleForm(initial, func() error { return submit(role) }, drawn(func(state pages.Form) templ.Component {
		title := role.Name
		if query.IsNew {
			title = "New role"
		}
		return r.framed(pageFrame{title: title}, roles.Editor(r.site(), roles.EditorProps{Role: role, IsNew: query.IsNew, Grid: grid, Form: state}))
	}))
}
