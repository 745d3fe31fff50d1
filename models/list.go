package models

import (
	"cmp"
	"slices"
	"strings"
)

// Map converts each item. The result is never nil, so it is [] in JSON.
func Map[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Filter returns the items to keep, and leaves its input alone.
func Filter[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func indexBy[K comparable, T any](items []T, key func(T) K) map[K]T {
	index := make(map[K]T, len(items))
	for _, item := range items {
		index[key(item)] = item
	}
	return index
}

func named[T any](items []*T, name string, nameOf func(*T) string) *T {
	name = Fold(name)
	for _, item := range items {
		if Fold(nameOf(item)) == name {
			return item
		}
	}
	return nil
}

// sortByName puts "Role 2" before "Role 10", whatever the case and accents.
func sortByName[T any](items []*T, nameOf func(*T) string) {
	keys := make(map[*T]string, len(items))
	for _, item := range items {
		keys[item] = SortKey(nameOf(item))
	}
	slices.SortFunc(items, func(a, b *T) int {
		return cmp.Or(strings.Compare(keys[a], keys[b]), strings.Compare(nameOf(a), nameOf(b)))
	})
}

// SortKey is text whose byte order is the order in which people expect names: each run of digits is led by its length.
func SortKey(name string) string {
	var key strings.Builder
	rest := SearchKey(name)
	for {
		start := strings.IndexAny(rest, "0123456789")
		if start < 0 {
			return key.String() + rest
		}
		after := strings.TrimLeft(rest[start:], "0123456789")
		digits := rest[start : len(rest)-len(after)]
		key.WriteString(rest[:start])
		key.WriteByte('0' + byte(min(len(digits), 9)))
		key.WriteString(digits)
		rest = after
	}
}
