package store

import (
	"context"

	"github.com/orgdesk/orgdesk/models"
)

// Token returns the long-lived token with this id, or nil.
func (s *Store) Token(ctx context.Context, id models.ID) (*models.Token, error) {
	var token models.Token
	return one(&token, s.db.NewSelect().Model(&token).Where("id = ?", id).Scan(ctx))
}
