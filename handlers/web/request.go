package web

import (
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services"
	"github.com/orgdesk/orgdesk/views/pages"
	"github.com/orgdesk/orgdesk/views/paths"
	"github.com/orgdesk/orgdesk/views/ui"
)

// request is one request, as a handler gets it.
type request struct {
	*services.Services
	console *Console
	gin     *gin.Context
	ctx     context.Context
	actor   models.Actor
	query   url.Values
	// form is what was posted. It is empty on a GET.
	form url.Values

	// These are set on the routes of an organization.
	org    string
	viewer *models.Viewer
	at     paths.Org
}

const pageSize = 25

func (r *request) param(name string) string { return r.gin.Param(name) }

func (r *request) isPost() bool { return r.gin.Request.Method == http.MethodPost }

func (r *request) isHTMX() bool { return r.gin.GetHeader("HX-Request") == "true" }

// here is the path that was asked for, which is where a form posts back to.
func (r *request) here() string { return r.gin.Request.URL.EscapedPath() }

// page reads the list's page and search from the URL. Nonsense means the first page.
func (r *request) page() models.PageRequest {
	page, _ := strconv.Atoi(r.query.Get("page"))
	return models.PageRequest{Page: page, Size: pageSize, Query: strings.TrimSpace(r.query.Get("q"))}
}

func (r *request) readForm() error {
	if !r.isPost() {
		return nil
	}
	// An upload gets room for the fields around its file.
	limit, room := int64(models.MaxBodyBytes), int64(0)
	if r.gin.ContentType() == gin.MIMEMultipartPOSTForm {
		limit, room = models.MaxUploadBytes, 1<<20
	}
	posted := r.gin.Request
	if posted.ContentLength > limit+room {
		return door.TooLarge(limit)
	}
	posted.Body = http.MaxBytesReader(r.gin.Writer, posted.Body, limit+room)
	err := posted.ParseForm()
	if err == nil && room > 0 {
		err = posted.ParseMultipartForm(limit + room)
	}
	if err != nil {
		return door.BodyError(err, limit)
	}
	r.form = posted.PostForm
	return door.CheckValues(r.form)
}

// given returns a posted field, or nil if the form did not have it.
func (r *request) given(name string) *string {
	if !r.form.Has(name) {
		return nil
	}
	return new(r.form.Get(name))
}

// checked reads a checkbox, which a browser sends only when it is ticked.
func (r *request) checked(name string) bool { return r.form.Get(name) == "true" }

// version reads the version that a form was drawn from. An unreadable one matches none.
func (r *request) version() *int {
	if !r.form.Has("version") {
		return nil
	}
	version, _ := strconv.Atoi(r.form.Get("version"))
	return &version
}

// localTime reads a datetime-local field in the viewer's zone. Empty means no time.
func (r *request) localTime(name string) (time.Time, error) {
	text := r.form.Get(name)
	if text == "" {
		return time.Time{}, nil
	}
	for _, format := range []string{pages.LocalTimeLayout, pages.LocalTimeLayout + ":05", time.RFC3339} {
		if at, err := time.ParseInLocation(format, text, ui.Zone(r.ctx)); err == nil && at.Unix() > 0 {
			return at, nil
		}
	}
	return time.Time{}, models.Invalid("expiresAt", "%s is not a date and time.", models.Quote(text))
}

// localPath returns an address to go on to, if it is one of the console's own, and else the home page.
func localPath(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host != "" || !strings.HasPrefix(address, "/") || strings.HasPrefix(address, "//") || strings.Contains(address, `\`) {
		return paths.Home
	}
	return address
}
