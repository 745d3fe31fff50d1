package store

import (
	"context"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/orgdesk/orgdesk/models"
)

const invitationColumns = `i.*,
	(SELECT json_agg(role_id) FROM invitation_roles x WHERE x.org_id = i.org_id AND x.invitation_id = i.id) AS roles,
	(SELECT json_agg(team_id) FROM invitation_teams x WHERE x.org_id = i.org_id AND x.invitation_id = i.id) AS teams`

func (t *Tenant) selectInvitations() *bun.SelectQuery {
	return t.db.NewSelect().TableExpr("invitations AS i").Where("i.org_id = ?", t.OrgID)
}

// Invitation returns the invitation with this id, or nil.
func (t *Tenant) Invitation(ctx context.Context, id models.ID) (*models.Invitation, error) {
	var invitation models.Invitation
	return one(&invitation, t.selectInvitations().ColumnExpr(invitationColumns).Where("i.id = ?", id).Scan(ctx, &invitation))
}

// InvitationByLink returns the invitation that a mailed token belongs to, or nil.
func (s *Store) InvitationByLink(ctx context.Context, tokenHash []byte) (*models.Invitation, error) {
	var invitation models.Invitation
	return one(&invitation, s.db.NewRaw("SELECT "+invitationColumns+` FROM invitation_links l
		JOIN invitations i ON i.org_id = l.org_id AND i.id = l.invitation_id WHERE l.token_hash = ?`, tokenHash).Scan(ctx, &invitation))
}

// OpenInvitations returns, by email key, the pending or expired invitations to these addresses.
func (t *Tenant) OpenInvitations(ctx context.Context, emailKeys []string) (map[string]*models.Invitation, error) {
	open := map[string]*models.Invitation{}
	for batch := range slices.Chunk(emailKeys, batchSize) {
		var found []*models.Invitation
		if err := t.selectInvitations().ColumnExpr(invitationColumns).
			Where("i.status = 'pending' AND i.email_key IN (?)", bun.List(batch)).Scan(ctx, &found); err != nil {
			return nil, err
		}
		for _, invitation := range found {
			open[invitation.EmailKey] = invitation
		}
	}
	return open, nil
}

const invitationStatus = "CASE WHEN i.status = 'pending' AND i.expires_at <= ? THEN 'expired' ELSE i.status END"

// InvitationPage lists invitations, newest first. An empty status means all.
func (t *Tenant) InvitationPage(ctx context.Context, status models.InvitationStatus, now time.Time, request models.PageRequest) (models.Page[*models.Invitation], error) {
	request = request.Normalized()
	q := t.selectInvitations()
	if request.Query != "" {
		q = q.Where("strpos(i.email_key, ?) > 0", models.EmailKey(request.Query))
	}
	if status != "" {
		q = q.Where(invitationStatus+" = ?", now, status)
	}
	total, err := q.Count(ctx)
	page := models.Page[*models.Invitation]{Page: request.Page, Size: request.Size, Total: int(total), TotalIsExact: true}
	if err != nil {
		return page, err
	}
	err = paged(q, request).ColumnExpr(invitationColumns).OrderExpr("i.created_at DESC, i.id DESC").Scan(ctx, &page.Items)
	return page, err
}

// InvitationCounts counts the invitations in each status.
func (t *Tenant) InvitationCounts(ctx context.Context, now time.Time) (map[models.InvitationStatus]int, error) {
	var rows []struct {
		Standing models.InvitationStatus
		Count    int
	}
	err := t.selectInvitations().ColumnExpr(invitationStatus+" AS standing, count(*)", now).GroupExpr("standing").Scan(ctx, &rows)
	counts := map[models.InvitationStatus]int{}
	for _, row := range rows {
		counts[row.Standing] = row.Count
	}
	return counts, err
}

// Mailing is an invitation as it is sent, or sent again, with the hash of the token in that mail.
type Mailing struct {
	Invitation *models.Invitation
	TokenHash  []byte
}

// SaveMailings inserts or renews invitations. Links that had run out with their invitation do not come back to life.
func (t *Tenant) SaveMailings(ctx context.Context, mailings []Mailing, now time.Time) error {
	type roleRow struct{ OrgID, InvitationID, RoleID models.ID }
	type teamRow struct{ OrgID, InvitationID, TeamID models.ID }
	type linkRow struct {
		OrgID, InvitationID models.ID
		TokenHash           []byte
		SentAt              time.Time
	}
	var ids []models.ID
	var roles []roleRow
	var teams []teamRow
	var links []linkRow
	invitations := models.Map(mailings, func(m Mailing) *models.Invitation {
		id := m.Invitation.ID
		ids, links = append(ids, id), append(links, linkRow{t.OrgID, id, m.TokenHash, now})
		for _, role := range m.Invitation.Roles {
			roles = append(roles, roleRow{t.OrgID, id, role})
		}
		for _, team := range m.Invitation.Teams {
			teams = append(teams, teamRow{t.OrgID, id, team})
		}
		return m.Invitation
	})
	if err := t.write(ctx, `
		WITH roles AS (DELETE FROM invitation_roles WHERE org_id = ?0 AND invitation_id = ANY(?1)),
			teams AS (DELETE FROM invitation_teams WHERE org_id = ?0 AND invitation_id = ANY(?1))
		DELETE FROM invitation_links WHERE org_id = ?0 AND invitation_id IN (
			SELECT id FROM invitations WHERE org_id = ?0 AND id = ANY(?1) AND expires_at <= ?2)`, t.OrgID, idArray(ids), now); err != nil {
		return err
	}
	if err := insertRows(ctx, t, "invitations", invitations, "CONFLICT (org_id, id) DO UPDATE"); err != nil {
		return err
	}
	if err := insertRows(ctx, t, "invitation_roles", roles, ""); err != nil {
		return err
	}
	if err := insertRows(ctx, t, "invitation_teams", teams, ""); err != nil {
		return err
	}
	return insertRows(ctx, t, "invitation_links", links, "")
}

// CloseInvitation ends a pending invitation as accepted, declined or revoked.
func (t *Tenant) CloseInvitation(ctx context.Context, id models.ID, status models.InvitationStatus, now time.Time) error {
	return t.write(ctx, "UPDATE invitations SET status = ?, closed_at = ? WHERE org_id = ? AND id = ?", status, now, t.OrgID, id)
}

// InvitationMailsSince counts the invitation mails that the organization has caused since a time.
func (t *Tenant) InvitationMailsSince(ctx context.Context, since time.Time) (int, error) {
	count, err := t.db.NewSelect().Table("invitation_links").Where("org_id = ? AND sent_at > ?", t.OrgID, since).Count(ctx)
	return int(count), err
}

// NoteDelivery records why an invitation's mail has not arrived, or with "" that it has. It changes nobody's access.
func (t *Tenant) NoteDelivery(ctx context.Context, id models.ID, failure string) error {
	return t.exec(ctx, "UPDATE invitations SET delivery_error = ?0 WHERE org_id = ?1 AND id = ?2 AND delivery_error <> ?0", failure, t.OrgID, id)
}
