package browser

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// htmx logs these when a newer search supersedes a request. A real failure also logs htmx:sendError.
var supersededRequest = regexp.MustCompile(`^"htmx:(afterRequest|sendAbort)\b`)

type navigationState struct {
	count    int
	underway bool
}

// watcher follows a tab's events: its navigations, and everything that should fail the test.
type watcher struct {
	ctx context.Context

	mutex    sync.Mutex
	state    navigationState
	problems []string
	expected []string
	warnings int
}

// ExpectStatus lets the page receive answers with these error statuses, which Chromium logs as errors.
func (p *Page) ExpectStatus(statuses ...int) {
	for _, status := range statuses {
		p.ExpectConsoleError(fmt.Sprintf("responded with a status of %d ", status))
	}
}

// ExpectConsoleError lets the page log errors that contain text.
func (p *Page) ExpectConsoleError(text string) {
	p.watcher.mutex.Lock()
	defer p.watcher.mutex.Unlock()
	p.watcher.expected = append(p.watcher.expected, text)
}

// LeaveWarnings counts the times that the page warned about unsaved changes. Each is answered with "leave".
func (p *Page) LeaveWarnings() int {
	p.watcher.mutex.Lock()
	defer p.watcher.mutex.Unlock()
	return p.watcher.warnings
}

func (w *watcher) observe(event any) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	switch event := event.(type) {
	case *page.EventFrameRequestedNavigation:
		w.state = navigationState{w.state.count + 1, event.Disposition == page.ClientNavigationDispositionCurrentTab}
	case *page.EventFrameStartedLoading:
		w.state = navigationState{w.state.count + 1, true}
	case *page.EventFrameStoppedLoading, *page.EventNavigatedWithinDocument:
		w.state.underway = false
	case *page.EventJavascriptDialogOpening:
		if event.Type == page.DialogTypeBeforeunload {
			w.warnings++
		} else {
			w.problems = append(w.problems, "a script opened a native dialog: "+event.Message)
		}
		go func() {
			// This fails only when the tab has closed, and the dialog with it.
			_, _ = chromedp.Call(w.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: true})
		}()
	case *runtime.EventExceptionThrown:
		w.problems = append(w.problems, (&chromedp.ExceptionError{ExceptionDetails: event.ExceptionDetails}).Error())
	case *runtime.EventConsoleAPICalled:
		if text := consoleText(event.Args); event.Type == "error" && !supersededRequest.MatchString(text) {
			w.problems = append(w.problems, text)
		}
	case *log.EventEntryAdded:
		if event.Entry.Level == "error" {
			w.problems = append(w.problems, event.Entry.Text+" "+event.Entry.URL)
		}
	}
}

func (w *watcher) navigation() navigationState {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.state
}

func (w *watcher) unexpected() []string {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(w.problems), func(problem string) bool {
		return slices.ContainsFunc(w.expected, func(text string) bool { return strings.Contains(problem, text) })
	})
}

func consoleText(args []*runtime.RemoteObject) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = string(arg.Value) + arg.Description
	}
	return strings.Join(words, " ")
}
