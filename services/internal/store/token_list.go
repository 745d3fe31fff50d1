package store

import (
	"context"
	"time"

	"github.com/orgdesk/orgdesk/models"
)

// TokenByHash returns the long-lived token with this hash, or nil.
func (s *Store) TokenByHash(ctx context.Context, hash []byte) (*models.Token, error) {
	var token models.Token
	return one(&token, s.db.NewSelect().Model(&token).Where("hash = ?", hash).Scan(ctx))
}

// PersonalTokens lists a user's tokens, newest first.
func (s *Store) PersonalTokens(ctx context.Context, userID models.ID) ([]*models.Token, error) {
	return s.tokensWhere(ctx, "user_id = ?", userID)
}

// ServiceTokens lists the host's tokens, newest first.
func (s *Store) ServiceTokens(ctx context.Context) ([]*models.Token, error) {
	return s.tokensWhere(ctx, "kind = ?", models.TokenService)
}

// OrgTokens lists the organization's tokens, newest first.
func (t *Tenant) OrgTokens(ctx context.Context) ([]*models.Token, error) {
	return t.tokensWhere(ctx, "org_id = ?", t.OrgID)
}

func (s *Store) tokensWhere(ctx context.Context, condition string, args ...any) ([]*models.Token, error) {
	var tokens []*models.Token
	err := s.db.NewSelect().Model(&tokens).Where(condition, args...).OrderExpr("id DESC").Scan(ctx)
	return tokens, err
}

// InsertToken adds a personal or a service token.
func (s *Store) InsertToken(ctx context.Context, token *models.Token) error {
	_, err := s.db.NewInsert().Model(token).Returning("NULL").Exec(ctx)
	return err
}

// DeleteToken revokes a personal or a service token.
func (s *Store) DeleteToken(ctx context.Context, id models.ID) error {
	return s.exec(ctx, "DELETE FROM tokens WHERE id = ? AND org_id IS NULL", id)
}

func (s *Store) NoteTokenUse(ctx context.Context, id models.ID, now time.Time) error {
	return s.exec(ctx, "UPDATE tokens SET last_used_at = ? WHERE id = ?", now, id)
}

func (t *Tenant) InsertOrgToken(ctx context.Context, token *models.Token) error {
	t.Journal.Wrote = true
	return t.InsertToken(ctx, token)
}

func (t *Tenant) DeleteOrgToken(ctx context.Context, id models.ID) error {
	return t.write(ctx, "DELETE FROM tokens WHERE org_id = ? AND id = ?", t.OrgID, id)
}

func (t *Tenant) SetTokenSponsor(ctx context.Context, id, memberID models.ID) error {
	return t.write(ctx, "UPDATE tokens SET sponsor_id = ? WHERE org_id = ? AND id = ?", memberID, t.OrgID, id)
}
