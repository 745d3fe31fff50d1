package doortest

import (
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/orgdesk/orgdesk/handlers/api"
	"github.com/orgdesk/orgdesk/models"
)

// Client sends requests as one caller. It keeps cookies and follows no redirect.
type Client struct {
	// Header goes with every request.
	Header http.Header

	t    testing.TB
	base string
	http *http.Client
}

// Response is an answer, read whole.
type Response struct {
	Status int
	Header http.Header
	Body   string

	t testing.TB
}

// NewClient returns an anonymous client of any server.
func NewClient(t testing.TB, baseURL string) *Client {
	jar, _ := cookiejar.New(nil) // it fails only on options
	return &Client{Header: http.Header{}, t: t, base: baseURL, http: &http.Client{
		Jar: jar, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Console returns a client that is signed in as the actor, or anonymous for the zero Actor.
func (s *Server) Console(actor models.Actor) *Client {
	s.T.Helper()
	client := NewClient(s.T, s.URL)
	if !actor.IsAnonymous() {
		base, err := url.Parse(s.URL)
		require.NoError(s.T, err)
		client.http.Jar.SetCookies(base, []*http.Cookie{SessionCookie(s.World, actor)})
	}
	return client
}

// API returns a client that sends this bearer token, if any. Its paths start after /api/v1.
func (s *Server) API(token string) *Client {
	client := NewClient(s.T, s.URL+api.Prefix)
	if token != "" {
		client.Header.Set("Authorization", "Bearer "+token)
	}
	return client
}

// With returns the same caller, sending one more header.
func (c *Client) With(name, value string) *Client {
	with := *c
	with.Header = c.Header.Clone()
	with.Header.Set(name, value)
	return &with
}

// HTMX returns the same caller, asking as htmx does.
func (c *Client) HTMX() *Client { return c.With("HX-Request", "true") }

func (c *Client) Get(path string) Response { return c.Send(http.MethodGet, path, "") }

// Post submits a form of name, value pairs.
func (c *Client) Post(path string, pairs ...string) Response {
	c.t.Helper()
	form := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		form.Add(pairs[i], pairs[i+1])
	}
	return c.With("Content-Type", "application/x-www-form-urlencoded").Send(http.MethodPost, path, form.Encode())
}

// Send sends a body as it is, which counts as JSON unless a header says otherwise.
func (c *Client) Send(method, path, body string) Response {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.base+path, strings.NewReader(body))
	require.NoError(c.t, err)
	request.Header.Set("Content-Type", "application/json")
	maps.Copy(request.Header, c.Header)
	response, err := c.http.Do(request)
	require.NoError(c.t, err)
	defer response.Body.Close()
	read, err := io.ReadAll(response.Body)
	require.NoError(c.t, err)
	require.NotEqual(c.t, http.StatusInternalServerError, response.StatusCode, "%s %s", method, path)
	return Response{Status: response.StatusCode, Header: response.Header, Body: string(read), t: c.t}
}

// Expect fails the test unless the answer has this status.
func (r Response) Expect(status int) Response {
	r.t.Helper()
	require.Equal(r.t, status, r.Status, "%s", models.Clip(r.Body, 2000))
	return r
}

// JSON picks a value by its gjson path: "members.0.email", "roles.#.slug".
func (r Response) JSON(path string) gjson.Result { return gjson.Get(r.Body, path) }

// Find picks elements of an HTML answer.
func (r Response) Find(selector string) *goquery.Selection {
	r.t.Helper()
	document, err := goquery.NewDocumentFromReader(strings.NewReader(r.Body))
	require.NoError(r.t, err)
	return document.Find(selector)
}

// Text is the answer as a person reads it, with white space collapsed.
func (r Response) Text() string { return strings.Join(strings.Fields(r.Find("body").Text()), " ") }
