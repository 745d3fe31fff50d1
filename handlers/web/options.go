package web

import (
	"github.com/a-h/templ"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/ui"
)

// listOptions answers a picker's search.
func listOptions(r *request) error {
	kind := org.ChoiceKind(r.param("kind"))
	choices, err := r.Org.Choices(r.ctx, r.actor, r.org, org.ChoiceQuery{Kind: kind, For: org.Purpose(r.query.Get("for")), Of: r.query.Get("of"), Search: r.page().Query})
	if err != nil {
		return err
	}
	return r.show(ui.PickerOptions(pages.Options(choices.Items, kind == org.ChooseMembers), choices.Total > len(choices.Items)))
}

// chosen labels the values that a picker holds.
func (r *request) chosen(kind org.ChoiceKind, purpose org.Purpose, values []string) ([]models.Choice, error) {
	if len(values) == 0 {
		return nil, nil
	}
	choices, err := r.Org.Choices(r.ctx, r.actor, r.org, org.ChoiceQuery{Kind: kind, For: purpose, Values: values})
	// A lock says what cannot be picked. It must not keep a chip from being taken off.
	return models.Map(choices.Items, func(c models.Choice) models.Choice { return models.Choice{Value: c.Value, Label: c.Label} }), err
}

// withChosen draws a dialog whose one picker is the named field.
func (r *request) withChosen(kind org.ChoiceKind, field string, draw func(pages.Form, []models.Choice) templ.Component) func(pages.Form) (templ.Component, error) {
	return func(state pages.Form) (templ.Component, error) {
		chosen, err := r.chosen(kind, "", state.Values[field])
		return draw(state, chosen), err
	}
}

// labelOf names one thing for a confirmation, or falls back on a noun if the viewer may not look it up.
func (r *request) labelOf(kind org.ChoiceKind, value, fallback string) string {
	if chosen, _ := r.chosen(kind, "", []string{value}); len(chosen) == 1 {
		return chosen[0].Label
	}
	return fallback
}
