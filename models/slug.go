package models

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/gosimple/slug"
)

var (
	slugPattern       = regexp.MustCompile(`^[a-z0-9]([a-z0-9_-]*[a-z0-9])?$`)
	projectKeyPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]*$`)
)

// CleanSlug checks a slug that someone chose.
func CleanSlug(value string) (string, error) {
	return cleanHandle("slug", value, slugPattern,
		"lower-case letters, digits, hyphens and underscores, and begins and ends with a letter or digit")
}

// CleanProjectKey checks a project's key, which is unique whatever its letter case.
func CleanProjectKey(value string) (string, error) {
	return cleanHandle("key", value, projectKeyPattern,
		"letters, digits, dots, hyphens and underscores, and begins with a letter or digit")
}

func cleanHandle(field, value string, pattern *regexp.Regexp, rule string) (string, error) {
	value = strings.TrimSpace(value)
	if len(value) > MaxSlugLength {
		return "", Invalid(field, "A %s can be at most %d characters long.", field, MaxSlugLength)
	}
	if !pattern.MatchString(value) {
		return "", Invalid(field, "A %s uses %s.", field, rule)
	}
	if _, isID := ParseID(value); isID {
		return "", Invalid(field, "A %s cannot have the form of an id.", field)
	}
	return value, nil
}

// SlugFrom derives a slug from a name in any script. Attempts after the first get a number; a name with nothing to
// transliterate gets the fallback.
func SlugFrom(name, fallback string, attempt int) string {
	const room = MaxSlugLength - 12
	derived := slug.Make(name)
	derived, err := CleanSlug(strings.Trim(derived[:min(len(derived), room)], "-_"))
	if err != nil {
		derived = fallback
	}
	if attempt > 1 {
		derived += "-" + strconv.Itoa(attempt)
	}
	return derived
}
