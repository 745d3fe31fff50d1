package ui

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Toast is a short message that appears over the page.
type Toast struct {
	Message string `json:"message"`
	Tone    Tone   `json:"tone"`
}

// Events is what an answer asks the page to do. Send Header as HX-Trigger, usually with status 204.
type Events struct {
	CloseDialog bool `json:"dialog:close,omitempty"`
	// StepUpDone closes the stacked dialog and sends the request that it interrupted again.
	StepUpDone bool  `json:"stepup:done,omitempty"`
	Toast      Toast `json:"toast,omitzero"`
	// Refresh reloads every Region from the current URL.
	Refresh bool `json:"refresh,omitempty"`
}

// Done is the usual answer to a change: close the dialog, confirm it, reload the lists.
func Done(message string) Events {
	return Events{CloseDialog: true, Toast: Toast{Message: message, Tone: Success}, Refresh: true}
}

// Header returns the value for HX-Trigger. It is pure ASCII, since browsers do not read headers as UTF-8.
func (e Events) Header() string {
	encoded, _ := json.Marshal(e) // Strings and booleans always encode.
	var header strings.Builder
	for _, unit := range utf16.Encode([]rune(string(encoded))) {
		if unit < unicode.MaxASCII {
			header.WriteRune(rune(unit))
		} else {
			fmt.Fprintf(&header, `\u%04x`, unit)
		}
	}
	return header.String()
}
