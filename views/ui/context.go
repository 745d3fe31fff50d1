package ui

import (
	"context"
	"net/http"
	"regexp"
	"sync"
	"time"
	_ "time/tzdata" // Viewers' zones must resolve on machines that have no zone database.
)

// Theme is the viewer's choice of colours.
type Theme string

// The themes.
const (
	ThemeSystem Theme = "system"
	ThemeLight  Theme = "light"
	ThemeDark   Theme = "dark"
)

type (
	zoneKey  struct{}
	themeKey struct{}
	flashKey struct{}
)

// WithPreferences returns r's context with the zone and theme from the tz and theme cookies, which scripts set.
func WithPreferences(r *http.Request) context.Context {
	ctx := r.Context()
	if cookie, err := r.Cookie("tz"); err == nil {
		ctx = WithZone(ctx, loadZone(cookie.Value))
	}
	if cookie, err := r.Cookie("theme"); err == nil {
		ctx = WithTheme(ctx, Theme(cookie.Value))
	}
	return ctx
}

// WithZone sets the zone in which times are shown.
func WithZone(ctx context.Context, zone *time.Location) context.Context {
	return context.WithValue(ctx, zoneKey{}, zone)
}

// Zone returns the viewer's zone, or UTC. Date filters must use it too, to agree with the rows on days.
func Zone(ctx context.Context) *time.Location {
	if zone, _ := ctx.Value(zoneKey{}).(*time.Location); zone != nil {
		return zone
	}
	return time.UTC
}

// WithTheme sets the theme that the page is drawn in.
func WithTheme(ctx context.Context, theme Theme) context.Context {
	return context.WithValue(ctx, themeKey{}, theme)
}

// CurrentTheme returns the viewer's theme; anything unknown means the system's.
func CurrentTheme(ctx context.Context) Theme {
	if theme, _ := ctx.Value(themeKey{}).(Theme); theme == ThemeLight || theme == ThemeDark {
		return theme
	}
	return ThemeSystem
}

// WithFlash makes the page show toast once it has loaded.
func WithFlash(ctx context.Context, toast Toast) context.Context {
	return context.WithValue(ctx, flashKey{}, toast)
}

func flash(ctx context.Context) Toast {
	toast, _ := ctx.Value(flashKey{}).(Toast)
	return toast
}

// zones saves reading the zone database on every request. It holds canonical names only, which bounds it.
var zones sync.Map

func loadZone(name string) *time.Location {
	if cached, ok := zones.Load(name); ok {
		zone, _ := cached.(*time.Location)
		return zone
	}
	if name == "Local" || !zoneName.MatchString(name) {
		return time.UTC
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return time.UTC
	}
	zones.Store(name, zone)
	return zone
}

var zoneName = regexp.MustCompile(`^[A-Z][\w+-]*(/[A-Z][\w+-]*){0,2}$`)
