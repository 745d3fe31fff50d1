package store

import (
	"context"
	"maps"
	"slices"

	"github.com/orgdesk/orgdesk/models"
)

// LockedHead is the head of a chain, with the highest sequence number that the log really holds.
type LockedHead struct {
	models.AuditHead
	LastSeq int64
}

// LockAuditHead makes every other appender to the log wait until the transaction ends. A head that has been deleted is
// put back unsigned.
func (s *Store) LockAuditHead(ctx context.Context, logID models.ID) (*LockedHead, error) {
	var head LockedHead
	err := s.db.NewRaw(`
		INSERT INTO audit_heads AS h (org_id, seq, base_seq, broken_at) VALUES (?0, 0, 0, 0)
		ON CONFLICT (org_id) DO UPDATE SET seq = h.seq
		RETURNING h.*, (SELECT coalesce(max(seq), 0) FROM audit_events WHERE org_id = ?0) AS last_seq`, logID).Scan(ctx, &head)
	return &head, err
}

func (s *Store) SaveAuditHead(ctx context.Context, head *models.AuditHead) error {
	_, err := s.db.NewInsert().Model(head).On("CONFLICT (org_id) DO UPDATE").Returning("NULL").Exec(ctx)
	return err
}

type auditActorRow struct {
	OrgID                   models.ID `bun:"type:uuid"`
	ActorID                 string
	Kind                    models.ActorKind
	Name, Email, SearchText string
}

// InsertAuditEvents appends sealed events to one log, and remembers their actors for its filter.
func (s *Store) InsertAuditEvents(ctx context.Context, events []*models.AuditEvent) error {
	for batch := range slices.Chunk(events, batchSize) {
		if _, err := s.db.NewInsert().Model(&batch).Returning("NULL").Exec(ctx); err != nil {
			return err
		}
	}
	actors := map[string]auditActorRow{}
	for _, e := range events {
		if _, seen := actors[e.ActorID]; e.ActorID != "" && !seen {
			actors[e.ActorID] = auditActorRow{e.OrgID, e.ActorID, e.ActorKind, e.ActorName, e.ActorEmail, models.SearchKey(e.ActorName + " " + e.ActorEmail)}
		}
	}
	if len(actors) == 0 {
		return nil
	}
	rows := slices.Collect(maps.Values(actors))
	return s.exec(ctx, `INSERT INTO audit_actors AS a (org_id, actor_id, kind, name, email, search_text) ?
		ON CONFLICT (org_id, actor_id) DO UPDATE SET name = excluded.name, email = excluded.email, search_text = excluded.search_text
		WHERE (a.name, a.email) <> (excluded.name, excluded.email)`, s.db.NewValues(&rows))
}
