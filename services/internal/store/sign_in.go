package store

import (
	"context"
	"time"

	"github.com/uptrace/bun"

	"github.com/orgdesk/orgdesk/models"
)

// ReturnAttempts takes back one attempt that Throttle counted under each key.
func (s *Store) ReturnAttempts(ctx context.Context, keys []string) error {
	for _, key := range keys {
		if err := s.exec(ctx, "UPDATE throttles SET count = count - 1 WHERE key = ? AND count > 0", key); err != nil {
			return err
		}
	}
	return nil
}

// ForgetAttempts starts the counts under these keys afresh.
func (s *Store) ForgetAttempts(ctx context.Context, keys ...string) error {
	return s.exec(ctx, "DELETE FROM throttles WHERE key IN (?)", bun.List(keys))
}

// IsFamiliarNetwork reports whether the account with this address has lately been signed in to from a network.
func (s *Store) IsFamiliarNetwork(ctx context.Context, emailKey, network string, now time.Time) (bool, error) {
	return s.db.NewSelect().TableExpr("familiar_networks f JOIN users u ON u.id = f.user_id").
		Where("u.email_key = ? AND f.network = ? AND f.expires_at > ?", emailKey, network, now).Exists(ctx)
}

func (s *Store) NoteFamiliarNetwork(ctx context.Context, userID models.ID, network string, until time.Time) error {
	return s.exec(ctx, `INSERT INTO familiar_networks (user_id, network, expires_at) VALUES (?, ?, ?)
		ON CONFLICT (user_id, network) DO UPDATE SET expires_at = excluded.expires_at`, userID, network, until)
}

// SSOUser returns the account that is linked to a provider's subject, or nil.
func (s *Store) SSOUser(ctx context.Context, issuer, subject string) (*models.User, error) {
	var user models.User
	return one(&user, s.db.NewSelect().Model(&user).
		Where("id = (SELECT user_id FROM sso_identities WHERE issuer = ? AND subject = ?)", issuer, subject).Scan(ctx))
}

// LinkSSO reports false if the account is linked to another subject of that provider, or the subject to another account.
func (s *Store) LinkSSO(ctx context.Context, userID models.ID, issuer, subject string) (bool, error) {
	linked, err := s.affected(ctx, "INSERT INTO sso_identities (issuer, subject, user_id) VALUES (?, ?, ?) ON CONFLICT DO NOTHING", issuer, subject, userID)
	return linked > 0, err
}

func (s *Store) HasSSO(ctx context.Context, userID models.ID, issuer string) (bool, error) {
	return s.db.NewSelect().Table("sso_identities").Where("user_id = ? AND issuer = ?", userID, issuer).Exists(ctx)
}

// UnlinkSSO forgets a user's subjects at every provider, and reports whether there were any.
func (s *Store) UnlinkSSO(ctx context.Context, userID models.ID) (bool, error) {
	unlinked, err := s.affected(ctx, "DELETE FROM sso_identities WHERE user_id = ?", userID)
	return unlinked > 0, err
}

// IsInvitedAnywhere reports whether an invitation is waiting for an address.
func (s *Store) IsInvitedAnywhere(ctx context.Context, emailKey string, now time.Time) (bool, error) {
	return s.db.NewSelect().Table("invitations").Where("email_key = ? AND status = 'pending' AND expires_at > ?", emailKey, now).Exists(ctx)
}

// HasVerifiedUser reports whether anybody has an account in use.
func (s *Store) HasVerifiedUser(ctx context.Context) (bool, error) {
	return s.db.NewSelect().Table("users").Where("email_verified").Exists(ctx)
}

// DeleteUser removes an account that has no membership left, with all its credentials.
func (s *Store) DeleteUser(ctx context.Context, id models.ID) error {
	return s.exec(ctx, "DELETE FROM users WHERE id = ?", id)
}
