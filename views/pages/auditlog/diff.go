package auditlog

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/views/ui"
)

// shortList is the most items that still read well as one line of a diff.
const shortList = 4

// listChange is a long list as what went and what came.
type listChange struct {
	field          string
	added, removed []string
	kept           int
}

// diff sorts an event's fields into lines and long lists. Ids that stand beside a name are left out.
func diff(event *models.AuditEvent, zone *time.Location) (lines []ui.Change, lists []listChange) {
	before, after := event.Fields()
	all := models.Fields{}
	maps.Copy(all, before)
	maps.Copy(all, after)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if named, isID := strings.CutSuffix(name, "Id"); isID && all[named] != nil && event.Source == models.SourceOrgdesk {
			continue
		}
		was, wasList := asList(before[name])
		is, isList := asList(after[name])
		if wasList && isList && (name == "permissions" || max(len(was), len(is)) > shortList) && len(was)+len(is) > 0 {
			added := without(is, was)
			lists = append(lists, listChange{label(name), added, without(was, is), len(is) - len(added)})
			continue
		}
		if line := (ui.Change{Field: label(name), Before: show(before[name], zone), After: show(after[name], zone)}); line.Before+line.After != "" {
			lines = append(lines, line)
		}
	}
	return lines, lists
}

func asList(value json.RawMessage) (list []string, ok bool) {
	ok = value == nil || json.Unmarshal(value, &list) == nil
	return list, ok
}

func without(items, others []string) []string {
	drop := make(map[string]bool, len(others))
	for _, other := range others {
		drop[other] = true
	}
	return models.Filter(items, func(item string) bool { return !drop[item] })
}

func show(value json.RawMessage, zone *time.Location) string {
	if list, ok := asList(value); ok {
		return strings.Join(list, ", ")
	}
	var text string
	switch {
	case bytes.Equal(value, []byte("true")):
		return "Yes"
	case bytes.Equal(value, []byte("false")):
		return "No"
	case json.Unmarshal(value, &text) != nil:
		return string(value)
	}
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return at.In(zone).Format("2 Jan 2006, 15:04:05 MST")
	}
	return text
}

var spellings = map[string]string{"id": "ID", "mfa": "MFA", "sso": "SSO", "org": "organization", "q": "search", "tz": "time zone"}

// label turns requireMfa or mfa_enabled into words.
func label(name string) string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range strings.ReplaceAll(name, "_", " ") {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	words := strings.Fields(spaced.String())
	for i, word := range words {
		if spelling, ok := spellings[word]; ok {
			words[i] = spelling
		}
	}
	letters := []rune(strings.Join(words, " "))
	if len(letters) == 0 {
		return models.Quote(name)
	}
	letters[0] = unicode.ToUpper(letters[0])
	return string(letters)
}
