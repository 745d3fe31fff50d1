package web

import (
	"cmp"
	"net/url"

	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/pages/people"
)

const namesInSelection = 6

func changeMany(action people.BulkAction) func(*request) error {
	return func(r *request) error {
		var result models.BulkResult
		return r.handleLiveForm(r.query, func(s *org.Service) error {
			end, err := r.localTime("expiresAt")
			if err != nil {
				return err
			}
			bulk := selected(r.form)
			bulk.Kind, bulk.Role, bulk.Team, bulk.ExpiresAt, bulk.Reason = org.BulkKind(action.Kind), r.form.Get("role"), r.form.Get("team"), end, r.form.Get("reason")
			result, err = s.Bulk(r.ctx, r.actor, r.org, bulk)
			return err
		}, func() error {
			return r.showOutcome(action.Summary(result.Changed), models.Map(result.Skipped, func(s models.SkippedMember) pages.Skipped {
				return pages.Skipped{Who: cmp.Or(s.Name, s.Email, s.Member), Why: s.Reason}
			}))
		}, func(state pages.Form) (templ.Component, error) {
			selection, selectionErr := r.describeSelection(selected(state.Values))
			chosen, chosenErr := r.chosen(org.ChoiceKind(action.Picks), "", state.Values[action.Field])
			return people.BulkDialog(r.site(), action, selection, state, chosen), cmp.Or(selectionErr, chosenErr)
		})
	}
}

// selected reads what a ui.BulkBar sends. A filter that cannot be read selects nobody, rather than everybody.
func selected(fields url.Values) org.BulkAction {
	if fields.Get("all") != "true" {
		return org.BulkAction{Members: fields["id"]}
	}
	filter, err := url.ParseQuery(fields.Get("filter"))
	if err != nil || door.CheckValues(filter) != nil {
		return org.BulkAction{}
	}
	return org.BulkAction{Matching: new(door.MemberQuery(filter))}
}

func (r *request) describeSelection(bulk org.BulkAction) (people.Selection, error) {
	if bulk.Matching == nil {
		first, err := r.chosen(org.ChooseMembers, "", bulk.Members[:min(len(bulk.Members), namesInSelection)])
		return people.Selection{Count: len(bulk.Members), Names: models.Map(first, func(c models.Choice) string { return c.Label })}, err
	}
	first, err := r.Org.Members(r.ctx, r.actor, r.org, *bulk.Matching, models.PageRequest{Size: namesInSelection})
	return people.Selection{Count: first.Total, Inexact: !first.TotalIsExact, Names: models.Map(first.Items, models.MemberView.Label)}, err
}
