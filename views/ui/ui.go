// Package ui is the console's component kit. It knows nothing of the domain: components take labels, addresses and
// ready-made answers. docs/console.md shows how they compose.
package ui

import (
	"context"
	"io"
	"maps"

	"github.com/a-h/templ"
)

// The elements that receive dialogs. A dialog in the stacked host opens above the one in the first.
const (
	DialogHost        = "#dialog"
	StackedDialogHost = "#dialog-stacked"
)

// Tone is the meaning that a colour carries. The zero value is neutral.
type Tone string

// The tones.
const (
	Neutral Tone = ""
	Info    Tone = "info"
	Success Tone = "success"
	Warning Tone = "warning"
	Danger  Tone = "danger"
)

// Icon returns the symbol that says the same as the tone's colour.
func (t Tone) Icon() Icon {
	switch t {
	case Success:
		return IconCircleCheck
	case Warning:
		return IconTriangleAlert
	case Danger:
		return IconCircleAlert
	default:
		return IconInfo
	}
}

// Icon is a decorative symbol, and a component: @ui.IconUsers. The zero value draws nothing.
// To add one, list its Lucide name in static/src/icons.txt and build the assets.
type Icon struct{ shapes string }

// Render implements templ.Component.
func (i Icon) Render(_ context.Context, w io.Writer) error {
	if i.shapes == "" {
		return nil
	}
	_, err := io.WriteString(w, `<svg class="icon" viewBox="0 0 24 24" aria-hidden="true">`+i.shapes+`</svg>`)
	return err
}

// Link is a labelled address.
type Link struct {
	Label string
	Href  string
}

// OpensDialog makes a control fetch url and show the answer, a Dialog.
func OpensDialog(url string) templ.Attributes {
	return templ.Attributes{"hx-get": url, "hx-target": DialogHost, "aria-haspopup": "dialog"}
}

// Posts makes a control post to url at once. The server answers with Events, a redirect or a Dialog.
func Posts(url string) templ.Attributes {
	return templ.Attributes{"hx-post": url, "hx-target": DialogHost}
}

// WithSelection adds the rows chosen in a table to the request of OpensDialog or Posts. See BulkBar.
func WithSelection(request templ.Attributes) templ.Attributes {
	return merge(request, templ.Attributes{"hx-include": "#" + bulkFormID})
}

func merge(sets ...templ.Attributes) templ.Attributes {
	merged := templ.Attributes{}
	for _, set := range sets {
		maps.Copy(merged, set)
	}
	return merged
}

// present turns name, value pairs into attributes, leaving out those whose value is empty.
func present(pairs ...string) templ.Attributes {
	attributes := templ.Attributes{}
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			attributes[pairs[i]] = pairs[i+1]
		}
	}
	return attributes
}

func when(condition bool, value string) string {
	if condition {
		return value
	}
	return ""
}
