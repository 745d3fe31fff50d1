package browser

// WaitText waits until the page shows text.
func (p *Page) WaitText(text string) {
	p.t.Helper()
	await[bool](p, "shows", text)
}

// WaitGone waits until the page shows neither this text nor an element that it selects.
func (p *Page) WaitGone(textOrSelector string) {
	p.t.Helper()
	await[bool](p, "gone", textOrSelector)
}

// Text returns the visible text of the first element that selector matches, with white space collapsed.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	return await[string](p, "text", selector)
}

// Value returns what a field holds.
func (p *Page) Value(field string) string {
	p.t.Helper()
	return await[string](p, "value", field)
}

// Count returns how many visible elements selector matches.
func (p *Page) Count(selector string) int {
	p.t.Helper()
	return await[int](p, "count", selector)
}

// Has says whether a visible control has exactly this name.
func (p *Page) Has(name string) bool {
	p.t.Helper()
	return await[bool](p, "has", name)
}

// Focused returns the name of the element that has the focus.
func (p *Page) Focused() string {
	p.t.Helper()
	return await[string](p, "focused")
}

// URL returns the current path and query.
func (p *Page) URL() string {
	p.t.Helper()
	return await[string](p, "url")
}
