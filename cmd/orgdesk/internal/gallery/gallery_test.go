package gallery_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/orgdesk/orgdesk/cmd/orgdesk/internal/browser"
	"github.com/orgdesk/orgdesk/cmd/orgdesk/internal/gallery"
)

func TestMain(m *testing.M) {
	defer browser.Shutdown()
	m.Run()
}

func open(t *testing.T, path string) (*browser.Page, *httptest.Server) {
	t.Helper()
	t.Parallel()
	server := httptest.NewServer(gallery.Handler())
	t.Cleanup(server.Close)
	page := browser.New(t, server.URL)
	page.Visit(path)
	return page, server
}

func inspect(t *testing.T, page *browser.Page, name string) {
	t.Helper()
	for _, dark := range []bool{true, false} {
		page.SetDark(dark)
		page.Audit()
	}
	page.Capture(name)
}

func TestListStateLivesInTheURL(t *testing.T) {
	page, _ := open(t, "/members")
	inspect(t, page, "members")

	page.Click("Next")
	assert.Equal(t, "/members?page=2", page.URL())
	page.WaitText("9–12 of 12 members")

	page.Click("Name")
	assert.Equal(t, "/members?sort=-name", page.URL())
	assert.Equal(t, "Name", page.Focused())

	page.Press("/", "en")
	assert.Equal(t, "Search members", page.Focused())
	page.Select("Role", "Member")
	assert.Equal(t, "/members?sort=-name&q=en&role=Member", page.URL())
	assert.Equal(t, "2 members", page.Text("#announcer"))

	page.Back()
	assert.Equal(t, "/members?sort=-name&q=en", page.URL())
	assert.Equal(t, "en", page.Value("Search members"))
	assert.Empty(t, page.Value("Role"))
	assert.Equal(t, 3, page.Count("tbody tr"))

	page.Pick("Person", "Jun Sato")
	page.WaitText("No members match")
	page.Capture("empty")
	page.Click("Remove Jun Sato")
	assert.Equal(t, "/members?sort=-name&q=en", page.URL())
}

func TestDialogWithPickerByKeyboard(t *testing.T) {
	page, _ := open(t, "/members")
	page.ExpectStatus(http.StatusUnprocessableEntity)

	page.Focus("Actions for Chen Wei")
	page.Press("Enter", "ArrowUp")
	assert.Equal(t, "Remove", page.Focused())
	inspect(t, page, "menu")
	page.Press("Home", "Enter")
	assert.Equal(t, "Name", page.Focused())

	page.Press("Web", "Tab", "gra", "Enter", "farid", "ArrowDown", "Enter")
	assert.Equal(t, 1, page.Count("dialog [data-chip]"), "a locked option cannot be chosen")
	page.Press("Escape", "ArrowDown", "ArrowDown", "Enter", "ArrowDown")
	inspect(t, page, "dialog")
	page.Press("Escape", "Enter")

	page.WaitText("A team with this name exists.")
	assert.Equal(t, "Name", page.Focused())
	assert.Equal(t, 2, page.Count("dialog [data-chip]"))

	page.Fill("Name", "Équipe <b>🚀")
	page.Press("Enter")
	assert.Equal(t, "Created Équipe <b>🚀 with 2 members.", page.Text(".toast"))
	assert.Zero(t, page.Count("dialog"))
	assert.Equal(t, "Actions for Chen Wei", page.Focused(), "the focus returns to the re-rendered opener")

	page.Click("New team")
	page.Press("Escape")
	page.WaitGone("dialog")
	assert.Equal(t, "New team", page.Focused())
}

func TestStepUpSendsTheInterruptedRequestAgain(t *testing.T) {
	page, _ := open(t, "/members")
	page.ExpectStatus(http.StatusUnprocessableEntity)

	page.Row("Chen Wei").Click("Actions")
	page.Click("Remove")
	assert.Equal(t, 1, page.Count("dialog [type=submit]:disabled"))
	page.Press("remove", "Enter", "wrong", "Enter")
	page.WaitText("That password is not right.")
	assert.Equal(t, 2, page.Count("dialog"))
	page.Capture("step-up")

	page.Fill("Password", "fictional")
	page.Click("Continue")
	page.WaitText("Removed after typing remove.")
	assert.Zero(t, page.Count("dialog"))
	page.WaitGone("Chen Wei")
}

func TestSelectionAndFailures(t *testing.T) {
	page, server := open(t, "/members?sort=name")

	page.Click("Select Chen Wei")
	page.Click("Suspend")
	page.WaitText("Suspended ids=2 all= filter=sort=name")
	page.Click("Select all on this page")
	page.Click("Select all 12 matching")
	inspect(t, page, "selection")
	page.Click("Suspend")
	page.WaitText("all=true")

	page.Focus("The primary owner")
	assert.Equal(t, "The primary owner must transfer ownership first.", page.Text("[role=tooltip]"))

	page.ExpectStatus(http.StatusForbidden)
	page.Click("Export")
	assert.Equal(t, "Only an owner may do that.", page.Text(".toast[role=alert]"))

	page.ExpectConsoleError("net::ERR_")
	page.ExpectConsoleError("htmx:sendError")
	server.Close()
	page.Click("New team")
	page.WaitText("The server could not be reached.")
	assert.Zero(t, page.Count("[aria-busy]"))
}

func TestFormsKeepWhatWasTyped(t *testing.T) {
	page, _ := open(t, "/settings")
	page.ExpectStatus(http.StatusUnprocessableEntity)

	file := filepath.Join(t.TempDir(), "people.csv")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	page.Upload("List of people", file)
	assert.Contains(t, page.Value("List of people"), "people.csv")

	page.Fill("Name", "ab")
	page.Click("Save")
	page.WaitText("Use at least three characters.")
	assert.Equal(t, "ab", page.Value("Name"))
	assert.Equal(t, "Name", page.Focused())
	assert.Equal(t, 1, page.Count("h1"), "only the form is taken from the page that came back")
	inspect(t, page, "settings")

	page.Fill("Name", "Fictional Ltd")
	var sent int
	page.Eval(`{
		let sent = 0;
		document.addEventListener("htmx:beforeSend", () => sent++);
		for (const _ of [1, 2]) document.querySelector("#general [type=submit]").click();
		sent;
	}`, &sent)
	assert.Equal(t, 1, sent)
	page.WaitText("Settings saved.")

	page.Click("Roles")
	page.Row("Issues").Click("None")
	page.WaitText("Unsaved changes")
	inspect(t, page, "role")
	page.Click("Members")
	assert.Equal(t, 1, page.LeaveWarnings())
}

func TestPreferencesAndFrames(t *testing.T) {
	page, _ := open(t, "/login")
	inspect(t, page, "login")

	page.SetZone("Asia/Tokyo")
	page.Visit("/members")
	page.Row("Ada Okafor").WaitText("2 Mar 2025")

	page.SetViewport(390, 844)
	assert.False(t, page.Has("Settings"))
	page.Audit()
	page.Click("Open navigation")
	page.Click("Account menu")
	page.Audit()
	page.Capture("drawer")
	page.Click("Dark")
	page.Reload()
	assert.Equal(t, 1, page.Count("html[data-theme=dark]"))

	page.ExpectStatus(http.StatusForbidden)
	page.Visit("/forbidden")
	page.Audit()
	page.Capture("error")
}
