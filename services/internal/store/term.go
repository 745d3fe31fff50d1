package store

import (
	"context"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/orgdesk/orgdesk/models"
)

// TermTable is one of the two tables of things that a member holds, perhaps only for a while.
type TermTable struct{ table, column bun.Ident }

var (
	RoleTerms = TermTable{"member_roles", "role_id"}
	TeamTerms = TermTable{"team_members", "team_id"}
)

// MemberTerm is a term with its holder.
type MemberTerm struct {
	MemberID models.ID
	models.Term
}

// SetTerms adds terms, or replaces those that the members already have for the same role or team.
func (t *Tenant) SetTerms(ctx context.Context, in TermTable, terms []MemberTerm) error {
	type row struct {
		OrgID, MemberID, HeldID models.ID `bun:"type:uuid"`
		ExpiresAt               time.Time `bun:",nullzero"`
		Reason                  string
		Since                   time.Time
	}
	for batch := range slices.Chunk(terms, batchSize) {
		rows := models.Map(batch, func(term MemberTerm) row {
			t.touch(term.MemberID)
			return row{t.OrgID, term.MemberID, term.ID, term.ExpiresAt, term.Reason, term.Since}
		})
		if err := t.write(ctx, `INSERT INTO ?0 (org_id, member_id, ?1, expires_at, reason, since) ?2
			ON CONFLICT (org_id, member_id, ?1) DO UPDATE SET expires_at = excluded.expires_at, reason = excluded.reason, since = excluded.since`,
			in.table, in.column, t.db.NewValues(&rows)); err != nil {
			return err
		}
	}
	return nil
}

// DeleteTerms removes terms.
func (t *Tenant) DeleteTerms(ctx context.Context, in TermTable, terms []MemberTerm) error {
	if len(terms) == 0 {
		return nil
	}
	members := models.Map(terms, func(term MemberTerm) models.ID { return term.MemberID })
	held := models.Map(terms, func(term MemberTerm) models.ID { return term.ID })
	t.touch(members...)
	return t.write(ctx, "DELETE FROM ? WHERE org_id = ? AND (member_id, ?) IN (SELECT * FROM unnest(?, ?))",
		in.table, t.OrgID, in.column, idArray(members), idArray(held))
}

const endedTerms = `(SELECT org_id, member_id FROM member_roles WHERE expires_at <= ?0
	UNION ALL SELECT org_id, member_id FROM team_members WHERE expires_at <= ?0) AS ended`

// OrganizationsWithEndedTerms lists the living organizations in which a term has ended and has not been swept.
func (s *Store) OrganizationsWithEndedTerms(ctx context.Context, now time.Time) ([]models.ID, error) {
	var ids []models.ID
	err := s.db.NewRaw("SELECT id FROM organizations WHERE deleted_at IS NULL AND id IN (SELECT org_id FROM "+endedTerms+")", now).Scan(ctx, &ids)
	return ids, err
}

// MembersWithEndedTerms lists those of whom a term has ended and has not been swept.
func (t *Tenant) MembersWithEndedTerms(ctx context.Context, now time.Time) ([]*models.Member, error) {
	var ids []models.ID
	if err := t.db.NewRaw("SELECT DISTINCT member_id FROM "+endedTerms+" WHERE org_id = ?1", now, t.OrgID).Scan(ctx, &ids); err != nil {
		return nil, err
	}
	return t.Members(ctx, ids)
}
