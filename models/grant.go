package models

import (
	"maps"
	"slices"
	"strings"
)

// Reach is how far a grant goes. A wider reach is greater.
type Reach uint8

const (
	ReachNone Reach = iota
	ReachOwn
	ReachAll
)

const ownSuffix = ":own"

func (r Reach) String() string { return [...]string{"none", "own", "all"}[r] }

// Grant is a permission at a reach.
type Grant struct {
	Key   PermissionKey
	Reach Reach
}

// String is "teams:update", or "teams:update:own".
func (g Grant) String() string {
	if g.Reach == ReachOwn {
		return string(g.Key) + ownSuffix
	}
	return string(g.Key)
}

// Grants is a set of grants. It may hold keys that the catalog has since dropped.
type Grants map[PermissionKey]Reach

// GrantsFromStrings reverses Strings. It trusts its input; use Catalog.ParseGrants for anything typed.
func GrantsFromStrings(stored []string) Grants {
	grants := make(Grants, len(stored))
	for _, text := range stored {
		if key, own := strings.CutSuffix(text, ownSuffix); own && strings.Contains(key, ":") {
			grants.Add(Grant{PermissionKey(key), ReachOwn})
		} else {
			grants.Add(Grant{PermissionKey(text), ReachAll})
		}
	}
	return grants
}

// Add keeps the wider of the two reaches.
func (g Grants) Add(grant Grant) { g[grant.Key] = max(g[grant.Key], grant.Reach) }

// Sorted lists the grants by key.
func (g Grants) Sorted() []Grant {
	return Map(slices.Sorted(maps.Keys(g)), func(key PermissionKey) Grant { return Grant{key, g[key]} })
}

// Strings lists the grants by key, as the API and the database write them.
func (g Grants) Strings() []string { return Map(g.Sorted(), Grant.String) }

// Beyond returns the grants that other lacks, or has at a narrower reach.
func (g Grants) Beyond(other Grants) Grants {
	beyond := Grants{}
	for key, reach := range g {
		if reach > other[key] {
			beyond[key] = reach
		}
	}
	return beyond
}
