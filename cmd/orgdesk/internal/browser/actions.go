package browser

import (
	"net/http"
	"strings"

	"github.com/chromedp/cdproto/dom"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var namedKeys = map[string]string{
	"Enter": kb.Enter, "Escape": kb.Escape, "Tab": kb.Tab, "Space": " ", "Backspace": kb.Backspace,
	"ArrowDown": kb.ArrowDown, "ArrowUp": kb.ArrowUp, "ArrowLeft": kb.ArrowLeft, "ArrowRight": kb.ArrowRight,
	"Home": kb.Home, "End": kb.End,
}

type point struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Visit loads a path under the base URL, or a whole URL.
func (p *Page) Visit(address string) {
	p.t.Helper()
	if strings.HasPrefix(address, "/") {
		address = p.baseURL + address
	}
	run(p, chromedp.Navigate(address))
	p.settle()
}

// Reload loads the current address again.
func (p *Page) Reload() {
	p.t.Helper()
	run(p, chromedp.Reload())
	p.settle()
}

// Back presses the browser's back button.
func (p *Page) Back() {
	p.t.Helper()
	from := await[string](p, "historyEntry")
	run(p, chromedp.Evaluate[chromedp.Void]("history.back()"))
	await[bool](p, "leftEntry", from)
}

// Click clicks target with the mouse, once it is enabled and nothing covers it.
func (p *Page) Click(target string) {
	p.t.Helper()
	at := await[point](p, "point", target)
	run(p, chromedp.MouseClickXY(at.X, at.Y))
	p.settle()
}

// Focus puts the keyboard on target.
func (p *Page) Focus(target string) {
	p.t.Helper()
	await[bool](p, "focus", target)
}

// Fill replaces the text of a field. Date and time fields take their value's format: "2026-04-24".
func (p *Page) Fill(field, text string) {
	p.t.Helper()
	if needsTyping := await[bool](p, "prepareFill", field, text); needsTyping {
		command(p, input.InsertText, input.InsertTextParams{Text: text})
	}
	p.settle()
}

// Select chooses an option of a select, by its label or value.
func (p *Page) Select(field, option string) {
	p.t.Helper()
	await[bool](p, "select", field, option)
	p.settle()
}

// Pick searches for option in a picker, and chooses it.
func (p *Page) Pick(field, option string) {
	p.t.Helper()
	p.Fill(field, option)
	p.Row("").Click(option)
}

// Press presses keys in turn: "Enter", "Shift+Tab", "ArrowDown", "/". Any other text is typed.
func (p *Page) Press(keys ...string) {
	p.t.Helper()
	for _, key := range keys {
		modifiers := kb.ModifierNone
		if rest, shifted := strings.CutPrefix(key, "Shift+"); shifted {
			key, modifiers = rest, kb.ModifierShift
		}
		if code, named := namedKeys[key]; named {
			key = code
		}
		for _, character := range key {
			p.strike(character, modifiers)
		}
		p.settle()
	}
}

// strike sends the character with the key-down event, as a keyboard does. chromedp.KeyEvent sends it separately,
// which types it even when the page has called preventDefault.
func (p *Page) strike(character rune, modifiers kb.Modifier) {
	p.t.Helper()
	events := kb.Encode(character)
	down, up := *events[0], *events[len(events)-1]
	if typed := events[1]; typed.Type == kb.KeyChar {
		down.Text = typed.Text
	}
	for _, event := range []input.DispatchKeyEventParams{down, up} {
		event.Modifiers |= int64(modifiers)
		command(p, input.DispatchKeyEvent, event)
	}
}

// Upload chooses files, by their absolute paths, in a file field.
func (p *Page) Upload(field string, paths ...string) {
	p.t.Helper()
	p.Focus(field)
	element := command(p, runtime.Evaluate, runtime.EvaluateParams{Expression: "document.activeElement"})
	command(p, dom.SetFileInputFiles, dom.SetFileInputFilesParams{Files: paths, ObjectID: element.Result.ObjectID})
	p.settle()
}

// SetCookie gives the browser a cookie for the base URL, as a server would.
func (p *Page) SetCookie(cookie *http.Cookie) {
	p.t.Helper()
	command(p, network.SetCookie, network.SetCookieParams{Name: cookie.Name, Value: cookie.Value, URL: p.baseURL})
}
