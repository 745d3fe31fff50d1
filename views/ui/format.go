package ui

import (
	"hash/crc32"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Number writes n with thousands separators: "10,000".
func Number(n int) string {
	return message.NewPrinter(language.English).Sprintf("%d", n)
}

// Count writes n with its noun: "1 member", "1,200 members".
func Count(n int, singular, plural string) string {
	if n == 1 {
		return "1 " + singular
	}
	return Number(n) + " " + plural
}

// relative says how far t is from now, and gives the date once that is more than a month.
func relative(t, now time.Time) string {
	const day = 24 * time.Hour
	distance := now.Sub(t).Abs()
	var amount string
	switch {
	case distance < time.Minute && t.After(now.Add(time.Second)):
		return "in under a minute"
	case distance < time.Minute:
		return "just now"
	case distance.Round(time.Minute) < time.Hour:
		amount = Count(int(distance.Round(time.Minute)/time.Minute), "minute", "minutes")
	case distance.Round(time.Hour) < day:
		amount = Count(int(distance.Round(time.Hour)/time.Hour), "hour", "hours")
	case distance <= 30*day:
		amount = Count(int(distance.Round(day)/day), "day", "days")
	default:
		return t.Format(dateLayout)
	}
	if t.After(now) {
		return "in " + amount
	}
	return amount + " ago"
}

// initials returns the first letters of the first and last words of a name, or of an address's local part.
func initials(name string) string {
	name, _, _ = strings.Cut(name, "@")
	words := strings.FieldsFunc(name, func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) && r != '\'' && r != '’'
	})
	if len(words) == 0 {
		return "?"
	}
	letters := []rune(words[0])[:1]
	if len(words) > 1 {
		letters = append(letters, []rune(words[len(words)-1])[0])
	}
	return strings.ToUpper(string(letters))
}

// hueClass picks one of the stylesheet's eight avatar colours, always the same for a name.
func hueClass(name string) string {
	return "hue-" + strconv.Itoa(int(crc32.ChecksumIEEE([]byte(name))%8))
}
