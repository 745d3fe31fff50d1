package store

import (
	"context"
	"maps"
	"slices"

	"github.com/uptrace/bun"

	"github.com/orgdesk/orgdesk/models"
)

// memberColumns fills a models.Member from members m and users u.
const memberColumns = `
	m.id, m.user_id, m.external_id, m.status, m.is_primary_owner, m.joined_at,
	u.email, u.name, u.email_verified, u.identity_verified, u.disabled, u.has_mfa, u.last_sign_in_at,
	(SELECT json_agg(json_build_object('id', role_id, 'expiresAt', expires_at, 'reason', reason, 'since', since) ORDER BY role_id)
	 FROM member_roles x WHERE x.org_id = m.org_id AND x.member_id = m.id) AS roles,
	(SELECT json_agg(json_build_object('id', team_id, 'expiresAt', expires_at, 'reason', reason, 'since', since) ORDER BY team_id)
	 FROM team_members x WHERE x.org_id = m.org_id AND x.member_id = m.id) AS teams,
	(SELECT json_agg(project_id) FROM project_members x WHERE x.org_id = m.org_id AND x.member_id = m.id) AS projects`

// MemberRef names one member in one of three ways. Its zero value names nobody.
type MemberRef struct {
	ID     models.ID
	UserID models.ID
	// Person is a membership id, a user id, an email or an external id, tried in that order.
	Person string
}

// memberID is an expression for the id of the member that ref names.
func (t *Tenant) memberID(ref MemberRef) *bun.RawQuery {
	const find = "SELECT id FROM members WHERE org_id = ?0 AND "
	id, isID := models.ParseID(ref.Person)
	switch {
	case ref.UserID != models.NoID:
		return t.db.NewRaw("("+find+"user_id = ?1)", t.OrgID, ref.UserID)
	case ref.Person == "" || !models.IsText(ref.Person):
		return t.db.NewRaw("?::uuid", ref.ID)
	case isID:
		return t.db.NewRaw("coalesce(("+find+"id = ?1), ("+find+"user_id = ?1), ("+find+"external_id = ?2))", t.OrgID, id, ref.Person)
	default:
		return t.db.NewRaw("coalesce(("+find+"email_key = ?1), ("+find+"external_id = ?2))", t.OrgID, models.EmailKey(ref.Person), ref.Person)
	}
}

// Member returns the member that ref names, or nil.
func (t *Tenant) Member(ctx context.Context, ref MemberRef) (*models.Member, error) {
	member, _, err := t.MemberAt(ctx, ref)
	return member, err
}

// MemberAt is Member, with the organization's version as the same statement saw it.
func (t *Tenant) MemberAt(ctx context.Context, ref MemberRef) (*models.Member, int64, error) {
	var rows []struct {
		models.Member
		OrgVersion int64
	}
	err := t.db.NewRaw(`SELECT o.version AS org_version, `+memberColumns+`
		FROM organizations o LEFT JOIN members m ON m.org_id = o.id AND m.id = ? LEFT JOIN users u ON u.id = m.user_id
		WHERE o.id = ?`, t.memberID(ref), t.OrgID).Scan(ctx, &rows)
	switch {
	case err != nil || len(rows) == 0:
		return nil, 0, err
	case rows[0].ID == models.NoID:
		return nil, rows[0].OrgVersion, nil
	}
	return &rows[0].Member, rows[0].OrgVersion, nil
}

// Members returns the members with these ids, in the same order. An id that names nobody is left out.
func (t *Tenant) Members(ctx context.Context, ids []models.ID) ([]*models.Member, error) {
	members := make([]*models.Member, 0, len(ids))
	for batch := range slices.Chunk(ids, batchSize) {
		var found []*models.Member
		if err := t.db.NewRaw(`SELECT `+memberColumns+`
			FROM unnest(?) WITH ORDINALITY AS wanted (id, position)
			JOIN members m ON m.org_id = ? AND m.id = wanted.id JOIN users u ON u.id = m.user_id
			ORDER BY wanted.position`, idArray(batch), t.OrgID).Scan(ctx, &found); err != nil {
			return nil, err
		}
		members = append(members, found...)
	}
	return members, nil
}

// PrimaryOwner returns the organization's one primary owner.
func (t *Tenant) PrimaryOwner(ctx context.Context) (*models.Member, error) {
	var owner models.Member
	err := t.db.NewRaw(`SELECT `+memberColumns+` FROM members m JOIN users u ON u.id = m.user_id
		WHERE m.org_id = ? AND m.is_primary_owner`, t.OrgID).Scan(ctx, &owner)
	return &owner, err
}

// MemberStatuses returns, by email key, the status of those addresses that belong to members.
func (t *Tenant) MemberStatuses(ctx context.Context, emailKeys []string) (map[string]models.MemberStatus, error) {
	statuses := map[string]models.MemberStatus{}
	for batch := range slices.Chunk(emailKeys, batchSize) {
		var rows []struct {
			EmailKey string
			Status   models.MemberStatus
		}
		if err := t.db.NewRaw("SELECT email_key, status FROM members WHERE org_id = ? AND email_key IN (?)",
			t.OrgID, bun.List(batch)).Scan(ctx, &rows); err != nil {
			return nil, err
		}
		for _, row := range rows {
			statuses[row.EmailKey] = row.Status
		}
	}
	return statuses, nil
}

// MemberCount is the size of the organization, read from a counter.
func (t *Tenant) MemberCount(ctx context.Context) (int, error) {
	var count int
	err := t.db.NewRaw("SELECT member_count FROM organizations WHERE id = ?", t.OrgID).Scan(ctx, &count)
	return count, err
}

// MemberRun is members in the order of their ids.
type MemberRun struct {
	Members []*models.Member
	// Shadowed marks those whose external id is a membership or user id too, and so names that other member instead.
	Shadowed map[models.ID]bool
}

// MembersAfter reads the next members as of a version, or returns nil if that is no longer the organization's.
func (t *Tenant) MembersAfter(ctx context.Context, after models.ID, limit int, version int64) (run *MemberRun, err error) {
	err = t.InSnapshot(ctx, func(st *Store) error {
		if stamp, err := st.Stamp(ctx, t.OrgID.String()); err != nil || stamp == nil || stamp.Version != version {
			return err
		}
		run = &MemberRun{Shadowed: map[models.ID]bool{}}
		if err := st.db.NewRaw(`SELECT `+memberColumns+` FROM (SELECT * FROM members WHERE org_id = ? AND id > ? ORDER BY id LIMIT ?) AS m
			JOIN users u ON u.id = m.user_id ORDER BY m.id`, t.OrgID, after, limit).Scan(ctx, &run.Members); err != nil {
			return err
		}
		claimants := map[models.ID][]models.ID{}
		for _, member := range run.Members {
			if id, isID := models.ParseID(member.ExternalID); isID {
				claimants[id] = append(claimants[id], member.ID)
			}
		}
		if len(claimants) == 0 {
			return nil
		}
		var taken []models.ID
		err := st.db.NewRaw(`SELECT id FROM members WHERE org_id = ?0 AND id = ANY(?1) UNION ALL SELECT user_id FROM members WHERE org_id = ?0 AND user_id = ANY(?1)`,
			t.OrgID, idArray(slices.Collect(maps.Keys(claimants)))).Scan(ctx, &taken)
		for _, id := range taken {
			for _, member := range claimants[id] {
				run.Shadowed[member] = true
			}
		}
		return err
	})
	return run, err
}
