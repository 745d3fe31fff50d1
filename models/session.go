package models

import "time"

// VisitLifetime is how long impersonation and break-glass last.
const VisitLifetime = 30 * time.Minute

// Session is one sign-in, to the console or to the API.
type Session struct {
	ID      ID `bun:",pk"`
	UserID  ID
	Channel Channel
	// TokenHash is empty for an API session that is reached through access and refresh tokens.
	TokenHash []byte `bun:",nullzero"`
	IPAddress string
	UserAgent string
	AuthTime  time.Time
	Visit     Visit `bun:"embed:visit_"`

	ExpiresAt  time.Time
	LastUsedAt time.Time
	CreatedAt  time.Time
}

// Visit is a stay in one organization by someone from the platform: impersonation when it names a user, and
// break-glass when it does not.
type Visit struct {
	OrgID  ID        `bun:",nullzero"`
	UserID ID        `bun:",nullzero"`
	EndsAt time.Time `bun:",nullzero"`
}

// IsOnAt reports whether the visit has begun and not ended.
func (v Visit) IsOnAt(now time.Time) bool { return now.Before(v.EndsAt) }
