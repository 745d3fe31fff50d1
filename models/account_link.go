package models

import "time"

// LinkPurpose says what following an account link does.
type LinkPurpose string

const (
	LinkSignUp        LinkPurpose = "sign_up"
	LinkPasswordReset LinkPurpose = "password_reset"
	LinkEmailChange   LinkPurpose = "email_change"
	LinkFirstUser     LinkPurpose = "first_user"
)

// AccountLink is a single-use link that proves an address, or for the first user, access to the server's log.
type AccountLink struct {
	TokenHash []byte `bun:",pk"`
	Purpose   LinkPurpose
	UserID    ID `bun:",nullzero"`
	Email     string
	Name      string
	ExpiresAt time.Time
}
