package web

import (
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/sessions"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/identity"
	"github.com/orgdesk/orgdesk/views/ui"
)

// SessionCookie holds a session's random token, under SessionValue, and nothing else.
const (
	SessionCookie = "orgdesk_session"
	SessionValue  = "token"

	flashCookie = "orgdesk_flash"
	// lastOrgCookie only picks where the home page leads. What a request acts on always comes from its URL.
	lastOrgCookie = "orgdesk_last"
)

func newCookieStore(key []byte, baseURL string) *sessions.CookieStore {
	store := sessions.NewCookieStore(key)
	store.Options = &sessions.Options{Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(baseURL, "https://")}
	store.MaxAge(int(identity.SessionLifetime.Seconds()))
	return store
}

// cookie returns what setCookie stored. One that does not decode is as good as none.
func (r *request) cookie(name string) string {
	session, _ := r.console.cookies.New(r.gin.Request, name)
	value, _ := session.Values[SessionValue].(string)
	return value
}

// setCookie stores a signed value for a while. An empty one deletes the cookie.
func (r *request) setCookie(name, value string, lifetime time.Duration) {
	session := sessions.NewSession(r.console.cookies, name)
	session.Options = new(*r.console.cookies.Options)
	session.Options.MaxAge, session.Values[SessionValue] = int(lifetime.Seconds()), value
	if value == "" {
		session.Options.MaxAge = -1
	}
	if err := session.Save(r.gin.Request, r.gin.Writer); err != nil {
		_ = r.gin.Error(err)
	}
}

func (r *request) authenticate() error {
	token := r.cookie(SessionCookie)
	if token == "" {
		return nil
	}
	actor, err := r.Identity.Session(r.ctx, token, r.actor.Origin)
	if models.CodeOf(err) == models.CodeUnauthenticated {
		return nil
	}
	if err == nil {
		r.actor = actor
	}
	return err
}

func (r *request) startSession(token string) {
	r.setCookie(SessionCookie, token, identity.SessionLifetime)
}

func (r *request) setFlash(message string) {
	r.setCookie(flashCookie, models.Clip(message, 400), time.Minute)
}

func (r *request) takeFlash() ui.Toast {
	message := r.cookie(flashCookie)
	if message == "" {
		return ui.Toast{}
	}
	r.setCookie(flashCookie, "", 0)
	return ui.Toast{Message: message, Tone: ui.Success}
}
