package store

import (
	"context"
	"slices"
	"strings"

	"github.com/uptrace/bun"

	"github.com/orgdesk/orgdesk/models"
)

// User returns the account with this id, or nil.
func (s *Store) User(ctx context.Context, id models.ID) (*models.User, error) {
	var user models.User
	return one(&user, s.db.NewSelect().Model(&user).Where("id = ?", id).Scan(ctx))
}

// UserByEmail returns the account with this address in any letter case, or nil.
func (s *Store) UserByEmail(ctx context.Context, email string) (*models.User, error) {
	if !models.IsText(email) {
		return nil, nil
	}
	var user models.User
	return one(&user, s.db.NewSelect().Model(&user).Where("email_key = ?", models.EmailKey(email)).Scan(ctx))
}

// LockUser is User, and holds the account still until the transaction ends.
func (s *Store) LockUser(ctx context.Context, id models.ID) (*models.User, error) {
	var user models.User
	return one(&user, s.db.NewSelect().Model(&user).Where("id = ?", id).For("NO KEY UPDATE").Scan(ctx))
}

// EnsureUsers inserts those of the accounts whose address is new, and returns all of them as stored, by email key.
// They stay locked until the transaction ends, so none is disabled or renamed unseen while it joins an organization.
func (s *Store) EnsureUsers(ctx context.Context, wanted ...*models.User) (map[string]*models.User, error) {
	wanted = slices.SortedFunc(slices.Values(wanted), func(a, b *models.User) int { return strings.Compare(a.EmailKey, b.EmailKey) })
	users := make(map[string]*models.User, len(wanted))
	for batch := range slices.Chunk(wanted, batchSize) {
		if _, err := s.db.NewInsert().Model(&batch).On("CONFLICT (email_key) DO NOTHING").Returning("NULL").Exec(ctx); err != nil {
			return nil, err
		}
		var stored []*models.User
		keys := models.Map(batch, func(u *models.User) string { return u.EmailKey })
		if err := s.db.NewSelect().Model(&stored).Where("email_key IN (?)", bun.List(keys)).
			Order("email_key").For("NO KEY UPDATE").Scan(ctx); err != nil {
			return nil, err
		}
		for _, user := range stored {
			users[user.EmailKey] = user
		}
	}
	return users, nil
}

// UpdateUser saves a locked account. If decisions or lists depend on what changed, it also brings every membership
// up to date and raises the version of its organization.
func (s *Store) UpdateUser(ctx context.Context, user *models.User) error {
	was, err := s.User(ctx, user.ID)
	if err != nil {
		return err
	}
	user.EmailKey = models.EmailKey(user.Email)
	if _, err := s.db.NewUpdate().Model(user).WherePK().Exec(ctx); err != nil {
		return err
	}
	if was.Email == user.Email && was.Name == user.Name && was.Disabled == user.Disabled && was.HasMFA == user.HasMFA {
		return nil
	}
	return s.refreshMemberships(ctx, user)
}

func (s *Store) refreshMemberships(ctx context.Context, user *models.User) error {
	var memberships []struct{ OrgID, ID models.ID }
	if err := s.db.NewRaw(`SELECT m.org_id, m.id FROM members m JOIN organizations o ON o.id = m.org_id
		WHERE m.user_id = ? ORDER BY m.org_id FOR NO KEY UPDATE OF o`, user.ID).Scan(ctx, &memberships); err != nil {
		return err
	}
	nameKey, emailKey, searchText := memberKeys(user.Name, user.Email)
	if err := s.exec(ctx, "UPDATE members SET name_key = ?, email_key = ?, search_text = ? WHERE user_id = ?",
		nameKey, emailKey, searchText, user.ID); err != nil {
		return err
	}
	for _, membership := range memberships {
		tenant := s.Tenant(membership.OrgID)
		tenant.touch(membership.ID)
		if err := tenant.RaiseVersion(ctx); err != nil {
			return err
		}
	}
	return nil
}
