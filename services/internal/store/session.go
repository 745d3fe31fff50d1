package store

import (
	"context"
	"time"

	"github.com/orgdesk/orgdesk/models"
)

func (s *Store) InsertSession(ctx context.Context, session *models.Session) error {
	_, err := s.db.NewInsert().Model(session).Returning("NULL").Exec(ctx)
	return err
}

// Session returns the session with this id, or nil if there is none or it has expired.
func (s *Store) Session(ctx context.Context, id models.ID, now time.Time) (*models.Session, error) {
	var session models.Session
	return one(&session, s.db.NewSelect().Model(&session).Where("id = ? AND expires_at > ?", id, now).Scan(ctx))
}

// LockSession is Session, and holds it still until the transaction ends.
func (s *Store) LockSession(ctx context.Context, id models.ID, now time.Time) (*models.Session, error) {
	var session models.Session
	return one(&session, s.db.NewSelect().Model(&session).Where("id = ? AND expires_at > ?", id, now).For("NO KEY UPDATE").Scan(ctx))
}

// SessionByToken is Session for the hash of its token.
func (s *Store) SessionByToken(ctx context.Context, channel models.Channel, hash []byte, now time.Time) (*models.Session, error) {
	var session models.Session
	return one(&session, s.db.NewSelect().Model(&session).
		Where("token_hash = ? AND channel = ? AND expires_at > ?", hash, channel, now).Scan(ctx))
}

// Sessions lists a user's live sessions, the last used first.
func (s *Store) Sessions(ctx context.Context, userID models.ID, now time.Time) ([]*models.Session, error) {
	var sessions []*models.Session
	err := s.db.NewSelect().Model(&sessions).Where("user_id = ? AND expires_at > ?", userID, now).
		OrderExpr("last_used_at DESC, id DESC").Scan(ctx)
	return sessions, err
}

func (s *Store) NoteSessionUse(ctx context.Context, id models.ID, now time.Time) error {
	return s.exec(ctx, "UPDATE sessions SET last_used_at = ? WHERE id = ?", now, id)
}

func (s *Store) ExtendSession(ctx context.Context, id models.ID, now, until time.Time) error {
	return s.exec(ctx, "UPDATE sessions SET last_used_at = ?, expires_at = ? WHERE id = ?", now, until, id)
}

func (s *Store) SetSessionAuthTime(ctx context.Context, id models.ID, at time.Time) error {
	return s.exec(ctx, "UPDATE sessions SET auth_time = ? WHERE id = ?", at, id)
}

// SetSessionVisit begins a visit, or ends one if given the zero Visit.
func (s *Store) SetSessionVisit(ctx context.Context, id models.ID, visit models.Visit) error {
	_, err := s.db.NewUpdate().Model(&models.Session{ID: id, Visit: visit}).
		Column("visit_org_id", "visit_user_id", "visit_ends_at").WherePK().Returning("NULL").Exec(ctx)
	return err
}

// DeleteSession ends one of a user's sessions, and reports whether there was one.
func (s *Store) DeleteSession(ctx context.Context, userID, id models.ID) (bool, error) {
	ended, err := s.affected(ctx, "DELETE FROM sessions WHERE user_id = ? AND id = ?", userID, id)
	return ended > 0, err
}

// DeleteSessions ends all of a user's sessions but one, which may be NoID, and counts them.
func (s *Store) DeleteSessions(ctx context.Context, userID, except models.ID) (int, error) {
	return s.affected(ctx, "DELETE FROM sessions WHERE user_id = ? AND id <> ?", userID, except)
}

// DeleteLapsedCredentials clears away whatever has expired among sessions, refresh tokens, links and familiar networks.
func (s *Store) DeleteLapsedCredentials(ctx context.Context, before time.Time) error {
	for _, table := range []string{"sessions", "refresh_tokens", "account_links", "familiar_networks"} {
		if err := s.exec(ctx, "DELETE FROM "+table+" WHERE expires_at <= ?", before); err != nil {
			return err
		}
	}
	return nil
}

// affected runs a statement and counts the rows that it changed.
func (s *Store) affected(ctx context.Context, query string, args ...any) (int, error) {
	result, err := s.db.NewRaw(query, args...).Exec(ctx)
	if err != nil {
		return 0, err
	}
	count, err := result.RowsAffected()
	return int(count), err
}
