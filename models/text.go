package models

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// IsText reports whether s can be stored: valid UTF-8 with no NUL.
func IsText(s string) bool { return utf8.ValidString(s) && !strings.ContainsRune(s, 0) }

// Fold is the form in which two names count as the same. It is done here because the database's locale is unknown.
func Fold(s string) string { return cases.Fold().String(norm.NFC.String(s)) }

// SearchKey is the form in which text is searched and sorted: folded and without accents, so "jose" finds "José".
func SearchKey(s string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		if r >= 0x300 && r <= 0x36f {
			return -1
		}
		return r
	}, norm.NFD.String(Fold(s))))
}

// Matches reports whether every word of query occurs in one of the texts.
func Matches(query string, texts ...string) bool {
	if query == "" {
		return true
	}
	haystack := SearchKey(strings.Join(texts, " "))
	for word := range strings.FieldsSeq(SearchKey(query)) {
		if !strings.Contains(haystack, word) {
			return false
		}
	}
	return true
}

// CleanName trims a required single line of text and holds it to MaxNameLength.
func CleanName(field, value string) (string, error) {
	name, err := CleanOptionalName(field, value)
	if err == nil && name == "" {
		return "", Invalid(field, "The %s cannot be empty.", field)
	}
	return name, err
}

// CleanOptionalName is CleanName for a value that may be empty.
func CleanOptionalName(field, value string) (string, error) {
	name, err := cleanText(field, value, MaxNameLength)
	if err == nil && strings.ContainsFunc(name, unicode.IsControl) {
		return "", Invalid(field, "The %s must be one line, without tabs or control characters.", field)
	}
	return name, err
}

// CleanDescription trims a description or a reason, which may be empty or run over several lines.
func CleanDescription(field, value string) (string, error) {
	return cleanText(field, strings.ReplaceAll(value, "\r\n", "\n"), MaxDescriptionLength)
}

func cleanText(field, value string, limit int) (string, error) {
	if !IsText(value) {
		return "", Invalid(field, "The %s holds a NUL byte or invalid UTF-8.", field)
	}
	value = strings.TrimSpace(value)
	if length := utf8.RuneCountInString(value); length > limit {
		return "", Invalid(field, "The %s is %s characters long; the limit is %s.", field, Number(length), Number(limit))
	}
	return value, nil
}

// Clip makes any bytes safe to store or quote, and cuts them to limit characters.
func Clip(s string, limit int) string {
	s = strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\x00", "\uFFFD")
	if utf8.RuneCountInString(s) <= limit {
		return s
	}
	return string([]rune(s)[:limit-1]) + "…"
}

// Quote puts a user's input into a message.
func Quote(s string) string { return "“" + Clip(s, 80) + "”" }

// Number writes n with thousands separators.
func Number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// Count writes "1 member" or "2 members".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return Number(n) + " " + many
}
