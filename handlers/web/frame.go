package web

import (
	"strings"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/identity"
	"github.com/orgdesk/orgdesk/views/layout"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/admin"
	"github.com/orgdesk/orgdesk/views/pages/home"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

// pageFrame says how a page sits in the sidebar's frame.
type pageFrame struct {
	title string
	// narrow suits pages of forms and cards.
	narrow bool
	// nav replaces the organization's sections, on a page that belongs to none.
	nav []layout.NavGroup
}

const organizationsInSwitcher = 12

// framed wraps a page's content in the sidebar.
func (r *request) framed(frame pageFrame, content templ.Component) templ.Component {
	if r.isHTMX() {
		return layout.Bare(content)
	}
	props := layout.AppProps{Title: frame.title, Narrow: frame.narrow, Nav: frame.nav, Banners: r.banners(), User: r.userMenu()}
	if r.viewer != nil {
		props.Organization, props.Nav = r.viewer.Org.Name, r.sections()
		if r.cookie(lastOrgCookie) != r.viewer.Org.Slug {
			r.setCookie(lastOrgCookie, r.viewer.Org.Slug, identity.SessionLifetime)
		}
	}
	for _, group := range props.Nav {
		markCurrent(group.Items, r.gin.Request.URL.Path)
	}
	props.Organizations, props.SwitcherLinks = r.switcher()
	return layout.Around(props, content)
}

// markCurrent marks the item whose address is the longest start of the page's.
func markCurrent(items []layout.NavItem, page string) {
	current := -1
	for i, item := range items {
		if strings.HasPrefix(page+"/", item.Href+"/") && (current < 0 || len(item.Href) > len(items[current].Href)) {
			current = i
		}
	}
	if current >= 0 {
		items[current].Current = true
	}
}

// sections lists the organization's pages that the viewer may open.
func (r *request) sections() []layout.NavGroup {
	can, at := r.viewer.Can, r.at
	group := func(label string, items ...*layout.NavItem) layout.NavGroup {
		shown := models.Filter(items, func(item *layout.NavItem) bool { return item != nil })
		return layout.NavGroup{Label: label, Items: models.Map(shown, func(item *layout.NavItem) layout.NavItem { return *item })}
	}
	item := func(shown bool, label, href string, icon ui.Icon) *layout.NavItem {
		if !shown {
			return nil
		}
		return &layout.NavItem{Label: label, Href: href, Icon: icon}
	}
	return models.Filter([]layout.NavGroup{
		group("People",
			item(can(models.MembersRead), "Members", at.Members(), ui.IconUsers),
			item(can(models.MembersRead) || can(models.MembersInvite), "Invites", at.Invites(), ui.IconMail),
			item(can(models.TeamsRead), "Teams", at.Teams(), ui.IconUsersRound)),
		group("Access",
			item(can(models.RolesRead), "Roles", at.Roles(), ui.IconShield),
			item(can(models.ProjectsRead) || can(models.ProjectsCreate), "Projects", at.Projects(), ui.IconFolder),
			item(true, "Who can do what", at.Access(), ui.IconListChecks)),
		group("Organization",
			item(can(models.AuditRead), "Audit log", at.Audit(), ui.IconScrollText),
			item(can(models.TokensRead), "API tokens", at.Tokens(), ui.IconKeyRound),
			item(true, "Settings", at.Settings(), ui.IconSettings)),
	}, func(group layout.NavGroup) bool { return len(group.Items) > 0 })
}

func (r *request) switcher() (organizations []layout.Organization, links []layout.NavItem) {
	mine, err := r.Org.Mine(r.ctx, r.actor)
	if err != nil {
		_ = r.gin.Error(err) // the page is still of use without the list
	}
	for _, a := range mine {
		current := r.viewer != nil && a.OrgID == r.viewer.Org.ID
		if !a.IsDeleted && a.Status == models.MemberActive && (len(organizations) < organizationsInSwitcher || current) {
			organizations = append(organizations, layout.Organization{Name: a.Name, Href: paths.Org(a.Slug).Home(), Current: current})
		}
	}
	links = []layout.NavItem{{Label: "All organizations", Href: paths.Organizations, Icon: ui.IconLayoutGrid}}
	if r.Org.MayCreate(r.actor) == nil {
		links = append(links, layout.NavItem{Label: "New organization", Href: paths.NewOrganization, Icon: ui.IconPlus})
	}
	return organizations, links
}

func (r *request) userMenu() layout.User {
	user := layout.User{Name: r.actor.Name, Email: r.actor.Email, SignOutURL: paths.Logout}
	if r.actor.VisitEndsAt.IsZero() {
		user.Links = append(user.Links, layout.NavItem{Label: "Account", Href: paths.Account, Icon: ui.IconUser})
	}
	if r.actor.PlatformAdmin || r.actor.Superadmin {
		user.Links = append(user.Links, layout.NavItem{Label: "Back office", Href: paths.Admin, Icon: ui.IconBuilding})
	}
	return user
}

// banners are shown above every page.
func (r *request) banners() []templ.Component {
	var banners []templ.Component
	if r.console.demo != nil {
		banners = append(banners, home.DemoBanner())
	}
	if !r.actor.VisitEndsAt.IsZero() {
		banners = append(banners, admin.VisitBanner(r.actor))
	}
	return banners
}

// site is what every page of an organization is drawn with.
func (r *request) site() pages.Site {
	return pages.Site{Viewer: r.viewer, At: r.at, Query: r.query, Now: r.Now()}
}
