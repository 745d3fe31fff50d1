package web

import (
	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/layout"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/home"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

// start leads to the organization last visited, or the only one, and otherwise to the picker.
func start(r *request) error {
	switch {
	case r.actor.IsAnonymous() && r.console.demo != nil:
		return r.goTo(home.DemoPath, "")
	case r.actor.IsAnonymous():
		return r.goTo(paths.Login, "")
	}
	mine, err := r.Org.Mine(r.ctx, r.actor)
	if err != nil {
		return err
	}
	last := r.cookie(lastOrgCookie)
	for _, a := range mine {
		if !a.IsDeleted && a.Status == models.MemberActive && (a.Slug == last || (last == "" && len(mine) == 1)) {
			return r.goTo(paths.Org(a.Slug).Home(), "")
		}
	}
	return r.goTo(paths.Organizations, "")
}

func enterOrganization(r *request) error { return r.goTo(r.sections()[0].Items[0].Href, "") }

func (r *request) outsideFrame(title string) pageFrame {
	items := []layout.NavItem{{Label: "Organizations", Href: paths.Organizations, Icon: ui.IconLayoutGrid}}
	return pageFrame{title: title, narrow: true, nav: []layout.NavGroup{{Items: append(items, r.userMenu().Links...)}}}
}

func listOrganizations(r *request) error {
	mine, err := r.Org.Mine(r.ctx, r.actor)
	if err != nil {
		return err
	}
	matching := models.Filter(mine, func(a models.Affiliation) bool { return models.Matches(r.page().Query, a.Name, a.Slug) })
	return r.showIn(r.outsideFrame("Organizations"), home.Organizations(r.query, models.Paginate(matching, r.page()), r.Org.MayCreate(r.actor) == nil))
}

func createOrganization(r *request) error {
	if err := r.Org.MayCreate(r.actor); err != nil {
		return err
	}
	return r.handleForm(nil, func() error {
		created, err := r.Org.Create(r.ctx, r.actor, org.NewOrganization{Name: r.form.Get("name"), Slug: r.form.Get("slug")})
		if err != nil {
			return err
		}
		return r.goTo(paths.Org(created.Slug).Members(), created.Name+" is ready. Invite the first people.")
	}, drawn(func(state pages.Form) templ.Component {
		return r.framed(r.outsideFrame("New organization"), home.NewOrganization(state))
	}))
}

func restoreOrganization(r *request) error {
	restored, err := r.Org.Restore(r.ctx, r.actor, r.org)
	if err != nil {
		return err
	}
	return r.goTo(paths.Org(restored.Slug).Settings(), restored.Name+" is restored, and everyone has their access back.")
}
