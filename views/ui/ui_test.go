package ui

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestEventsHeaderIsASCII(t *testing.T) {
	header := Done("Zoë 🚀\r\n").Header()
	assert.JSONEq(t, `{"dialog:close":true,"toast":{"message":"Zoë 🚀\r\n","tone":"success"},"refresh":true}`, header)
	assert.Regexp(t, `^[ -~]+$`, header)
	assert.JSONEq(t, `{"stepup:done":true}`, Events{StepUpDone: true}.Header())
}

func TestPaginationSummary(t *testing.T) {
	for want, p := range map[string]PaginationProps{
		"0 members":                  {},
		"1 member":                   {Total: 1},
		"25 members":                 {Total: 25},
		"26–26 of 26 members":        {Page: 2, Total: 26},
		"30 members":                 {Page: 9, Total: 30},
		"976–1,000 of 1,200 members": {Page: 40, Total: 1200},
		"1–25 of 10,000+ members":    {Total: 10000, Inexact: true},
	} {
		p.PerPage, p.Singular, p.Plural = 25, "member", "members"
		assert.Equal(t, want, p.summary())
	}
}

func TestListLinksKeepFiltersAndResetPaging(t *testing.T) {
	query := url.Values{"q": {"a&b"}, "role": {""}, "page": {"3"}, "before": {"9"}}
	assert.Equal(t, "?q=a%26b&sort=-name", listHref(query, "sort", "-name"))
	assert.Equal(t, "3", query.Get("page"), "the request's query is left alone")
	assert.Empty(t, CursorHref(query, "after", ""))
}

func TestRelativeTime(t *testing.T) {
	now := time.Date(2026, 4, 24, 12, 0, 0, 0, time.UTC)
	for want, offset := range map[string]time.Duration{
		"just now":          -59 * time.Second,
		"in under a minute": 30 * time.Second,
		"1 minute ago":      -time.Minute,
		"1 hour ago":        -time.Hour + time.Second,
		"in 7 days":         7*24*time.Hour - time.Minute,
		"24 Mar 2026":       -31 * 24 * time.Hour,
	} {
		assert.Equal(t, want, relative(now.Add(offset), now))
	}
}

func TestInitials(t *testing.T) {
	for name, want := range map[string]string{
		"élodie de Marchand": "ÉM", "Sam O'Neil": "SO", "jun.sato@example.com": "JS", "陈伟": "陈", "": "?", "🚀": "?",
	} {
		assert.Equal(t, want, initials(name), name)
	}
}

func TestPreferencesFallBack(t *testing.T) {
	for cookie, want := range map[string]string{
		"tz=America/Port-au-Prince; theme=dark": "America/Port-au-Prince dark",
		"tz=Etc/GMT+5; theme=light":             "Etc/GMT+5 light",
		"tz=Mars/Olympus; theme=pink":           "UTC system",
		"tz=Local":                              "UTC system",
		"":                                      "UTC system",
	} {
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
		request.Header.Set("Cookie", cookie)
		ctx := WithPreferences(request)
		assert.Equal(t, want, Zone(ctx).String()+" "+string(CurrentTheme(ctx)))
	}
}
