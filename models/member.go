package models

import (
	"cmp"
	"time"
)

// MemberStatus says whether a membership counts.
type MemberStatus string

const (
	MemberActive    MemberStatus = "active"
	MemberSuspended MemberStatus = "suspended"
)

// Term is a member's hold on a role, or place in a team.
type Term struct {
	ID        ID        `json:"id"`        // the role's or the team's
	ExpiresAt time.Time `json:"expiresAt"` // zero for no end
	Reason    string    `json:"reason"`
	Since     time.Time `json:"since"`
}

// CountsAt reports whether the term is still running. It stops at the very instant of its end.
func (t Term) CountsAt(now time.Time) bool { return t.ExpiresAt.IsZero() || now.Before(t.ExpiresAt) }

// Member is a user's membership of one organization, with everything of theirs that a decision needs.
type Member struct {
	ID             ID
	UserID         ID
	ExternalID     string
	Status         MemberStatus
	IsPrimaryOwner bool
	JoinedAt       time.Time

	Email            string
	Name             string
	EmailVerified    bool
	IdentityVerified bool
	Disabled         bool
	HasMFA           bool `bun:"has_mfa"`
	LastSignInAt     time.Time

	// Roles and Teams may hold terms that have ended and that no job has swept yet.
	Roles    []Term
	Teams    []Term
	Projects []ID // those that the member was let into directly
}

// Label is what to call the member in a sentence.
func (m *Member) Label() string { return cmp.Or(m.Name, m.Email) }

// IsActive reports whether the member can do anything at all.
func (m *Member) IsActive() bool { return m.Status == MemberActive && !m.Disabled }

// RoleTerm returns the member's own running hold on a role.
func (m *Member) RoleTerm(role ID, now time.Time) (Term, bool) {
	return runningTerm(m.Roles, role, now)
}

// TeamTerm returns the member's running place in a team.
func (m *Member) TeamTerm(team ID, now time.Time) (Term, bool) {
	return runningTerm(m.Teams, team, now)
}

func runningTerm(terms []Term, id ID, now time.Time) (Term, bool) {
	for _, term := range terms {
		if term.ID == id && term.CountsAt(now) {
			return term, true
		}
	}
	return Term{}, false
}

// Subject is how the audit log files an event about the member.
func (m *Member) Subject() Subject { return Subject{ResourceMember, m.ID.String(), m.Label()} }

// MemberSort is an order of the members list.
type MemberSort string

const (
	SortByName   MemberSort = "name"
	SortByEmail  MemberSort = "email"
	SortByJoined MemberSort = "joined"
)
