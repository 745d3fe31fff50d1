package web

import (
	"cmp"
	"io"
	"time"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/people"
	"github.com/orgdesk/orgdesk/views/ui"
)

// firstCount is how far the list counts before it is shown. A longer count follows, from countMembers.
const firstCount = 500

func listMembers(r *request) error {
	page := r.page()
	page.CountUpTo = firstCount
	members, listErr := r.Org.Members(r.ctx, r.actor, r.org, door.MemberQuery(r.query), page)
	role, roleErr := r.chosen(org.ChooseRoles, "", r.query["role"])
	team, teamErr := r.chosen(org.ChooseTeams, "", r.query["team"])
	if err := cmp.Or(listErr, roleErr, teamErr); err != nil {
		return err
	}
	return r.showIn(pageFrame{title: "Members"}, people.List(r.site(), people.ListProps{Members: members, Role: role, Team: team}))
}

func countMembers(r *request) error {
	members, err := r.Org.Members(r.ctx, r.actor, r.org, door.MemberQuery(r.query), r.page())
	if err != nil {
		return err
	}
	return r.show(ui.PageSummary(pages.Paging(members, r.query, "member", "members")))
}

// fileName names a download after the organization and the day.
func (r *request) fileName(what string) string {
	return r.viewer.Org.Slug + "-" + what + "-" + r.Now().In(ui.Zone(r.ctx)).Format(time.DateOnly) + ".csv"
}

func exportMembers(r *request) error {
	return door.Download(r.gin, door.CSV, r.fileName("members"), func(to io.Writer) error {
		return r.Org.ExportMembers(r.ctx, r.actor, r.org, door.MemberQuery(r.query), to)
	})
}

func (r *request) member() (models.MemberDetail, error) {
	return r.Org.Member(r.ctx, r.actor, r.org, r.param("member"))
}

func showMember(r *request) error {
	member, err := r.member()
	if err != nil {
		return err
	}
	var page *models.Page[models.Holding]
	if member.IsSelf || r.viewer.Can(models.AccessCheck) {
		holdings, err := r.Org.Holdings(r.ctx, r.actor, r.org, r.param("member"))
		if err != nil {
			return err
		}
		page = new(models.Paginate(models.Filter(holdings, func(h models.Holding) bool {
			return models.Matches(r.page().Query, string(h.Permission.Key), h.Permission.Description)
		}), r.page()))
	}
	return r.showIn(pageFrame{title: member.Label()}, people.Member(r.site(), member, page))
}

func (r *request) setStatus(status models.MemberStatus) change {
	return func(s *org.Service) error {
		_, err := s.SetStatus(r.ctx, r.actor, r.org, r.param("member"), status, r.form.Get("reason"))
		return err
	}
}

func suspendMember(r *request) error {
	member, err := r.member()
	if err != nil {
		return err
	}
	return r.handleLiveForm(nil, r.setStatus(models.MemberSuspended), r.saying(member.Label()+" is suspended."),
		drawn(func(state pages.Form) templ.Component { return people.SuspendDialog(r.site(), member, state) }))
}

func reactivateMember(r *request) error {
	member, err := r.member()
	if err != nil {
		return err
	}
	return r.confirm(r.setStatus(models.MemberActive), r.saying(member.Label()+" is active again."),
		func(state pages.Form, preview pages.Preview) templ.Component {
			return people.ReactivateDialog(member, state, preview)
		})
}

func removeMember(r *request) error {
	member, err := r.member()
	if err != nil {
		return err
	}
	return r.handleLiveForm(nil, func(s *org.Service) error {
		return s.Remove(r.ctx, r.actor, r.org, r.param("member"), r.form.Get("reason"))
	},
		r.leaving(r.at.Members(), member.Label()+" was removed."),
		drawn(func(state pages.Form) templ.Component { return people.RemoveDialog(r.site(), member, state) }))
}

// takeOverFromMember answers a button inside another dialog, which must stay open.
func takeOverFromMember(r *request) error {
	if _, err := r.Identity.TakeOverToken(r.ctx, r.actor, r.org, r.param("token")); err != nil {
		return err
	}
	return r.show(people.TakenOver())
}
