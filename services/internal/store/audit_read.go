package store

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"

	"github.com/orgdesk/orgdesk/models"
)

// searchWindow is how many events a search reads before it turns to the trigram index. That index spans all
// organizations and has no order, so it is the slow way to a common word and the only quick way to a rare one.
const searchWindow = 20_000

// AuditEvents returns one page of a query that has no search.
func (s *Store) AuditEvents(ctx context.Context, q AuditQuery, offset, limit int) ([]models.AuditEvent, error) {
	if q.IsRange() {
		_, q = q.Split(int64(offset))
		offset = 0
	}
	var events []models.AuditEvent
	err := s.selectAudit(q).ColumnExpr("e.*").OrderExpr(q.order()).Offset(int64(offset)).Limit(int64(limit)).Scan(ctx, &events)
	return events, err
}

// AuditEventsAt returns the events with these numbers, in the query's order.
func (s *Store) AuditEventsAt(ctx context.Context, q AuditQuery, seqs []int64) ([]models.AuditEvent, error) {
	var events []models.AuditEvent
	if len(seqs) == 0 {
		return nil, nil
	}
	err := s.db.NewSelect().Model(&events).Where("org_id = ? AND seq = ANY(?::bigint[])", q.LogID, pgdialect.Array(seqs)).OrderExpr(q.order()).Scan(ctx)
	return events, err
}

// AuditEvent returns the event with this id, or nil.
func (s *Store) AuditEvent(ctx context.Context, logID, id models.ID) (*models.AuditEvent, error) {
	var event models.AuditEvent
	return one(&event, s.db.NewSelect().Model(&event).Where("org_id = ? AND id = ?", logID, id).
		Where("seq > (SELECT base_seq FROM audit_heads WHERE org_id = ?)", logID).Limit(1).Scan(ctx))
}

// SearchAudit returns the numbers of the first events that match: at least want of them if there are that many, and
// more where that costs little. complete says that there are no others.
func (s *Store) SearchAudit(ctx context.Context, q AuditQuery, want int) (seqs []int64, complete bool, err error) {
	most := max(want, models.MaxExactTotal+1)
	near, far := q.Split(searchWindow)
	seqs, err = s.numbers(ctx, containing(s.selectAudit(near), q.Search).Column("seq").OrderExpr(q.order()).Limit(int64(most)))
	if err != nil || far.Span() == 0 || len(seqs) >= want {
		return seqs, far.Span() == 0 && len(seqs) < most, err
	}
	// Adding 0 keeps the planner from walking the log in order, in the hope of an early match.
	indexed := matching(s.selectAudit(far), "search_text", q.Search).Column("seq").
		OrderExpr("0 + " + q.order()).Limit(int64(most - len(seqs)))
	more, err := s.numbers(ctx, indexed)
	return append(seqs, more...), len(seqs)+len(more) < most, err
}

// containing is matching without the trigram index.
func containing(q *bun.SelectQuery, search string) *bun.SelectQuery {
	for word := range strings.FieldsSeq(models.SearchKey(search)) {
		q = q.Where("strpos(search_text, ?) > 0", word)
	}
	return q
}

// numbers reads one column of integers as a single value, which is several times quicker than a row for each.
func (s *Store) numbers(ctx context.Context, q bun.Query) ([]int64, error) {
	var joined string
	if err := s.db.NewRaw("SELECT array_to_string(ARRAY(?), ' ')", q).Scan(ctx, &joined); err != nil {
		return nil, err
	}
	var numbers []int64
	for text := range strings.FieldsSeq(joined) {
		number, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, number)
	}
	return numbers, nil
}

// CountAudit counts a query that has no search. whole says that its range is the whole log.
func (s *Store) CountAudit(ctx context.Context, q AuditQuery, whole bool) (total int, exact bool, err error) {
	if q.IsRange() {
		return int(q.Span()), true, nil
	}
	if key, tallied := q.Tallied(); tallied && whole {
		err := s.db.NewRaw("SELECT coalesce((SELECT events FROM audit_tallies WHERE org_id = ? AND facet = ? AND value = ?), 0)",
			q.LogID, key.Facet, key.Value).Scan(ctx, &total)
		return total, true, err
	}
	return s.countUpTo(ctx, s.selectAudit(q), models.MaxExactTotal)
}

// CountAuditBetween counts the matching events from each of some rising times until the next.
func (s *Store) CountAuditBetween(ctx context.Context, q AuditQuery, times []time.Time) ([]int, error) {
	stamps := models.Map(times, func(t time.Time) string { return t.UTC().Format(time.RFC3339) })
	starts, err := s.numbers(ctx, s.db.NewRaw(`
		SELECT greatest(?1, least(?2, (SELECT seq FROM audit_events WHERE org_id = ?0 AND created_at >= at ORDER BY created_at, seq LIMIT 1)))
		FROM unnest(?3::timestamptz[]) AS at ORDER BY at`, q.LogID, q.First, q.Last+1, pgdialect.Array(stamps)))
	if err != nil {
		return nil, err
	}
	counts := make([]int, len(times)-1)
	if q.IsRange() {
		for i := range counts {
			counts[i] = int(max(starts[i+1]-starts[i], 0))
		}
		return counts, nil
	}
	q.First, q.Last = starts[0], starts[len(counts)]-1
	var buckets []struct{ Bucket, Events int }
	err = matching(s.selectAudit(q), "search_text", q.Search).
		ColumnExpr("width_bucket(seq, ?::bigint[]) - 1 AS bucket, count(*) AS events", pgdialect.Array(starts)).GroupExpr("1").Scan(ctx, &buckets)
	for _, row := range buckets {
		if row.Bucket >= 0 && row.Bucket < len(counts) {
			counts[row.Bucket] = row.Events
		}
	}
	return counts, err
}

// AuditSubjects lists the things that these events are about, the latest first, each under its latest name.
func (s *Store) AuditSubjects(ctx context.Context, logID models.ID, seqs []int64) ([]models.Subject, error) {
	var subjects []models.Subject
	if len(seqs) == 0 {
		return nil, nil
	}
	err := s.db.NewRaw(`SELECT type, id, label FROM (
			SELECT DISTINCT ON (resource_id) resource_type AS type, resource_id AS id, resource_label AS label, seq FROM audit_events
			WHERE org_id = ? AND seq = ANY(?::bigint[]) AND resource_id <> '' ORDER BY resource_id, source = ?, seq DESC
		) AS named ORDER BY seq DESC`, logID, pgdialect.Array(seqs), models.SourceHost).Scan(ctx, &subjects)
	return subjects, err
}
