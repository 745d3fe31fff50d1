// Package store holds every query. It knows no rules. Values are written into the SQL text, so queries are never logged.
package store

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/uptrace/bun"

	"github.com/orgdesk/orgdesk/models"
)

// batchSize is how many rows one statement of a long insert or scan carries.
const batchSize = 2000

// Store runs the queries that belong to no one organization, on the pool or inside a transaction.
type Store struct {
	db bun.IDB
}

func New(db *bun.DB) *Store { return &Store{db: db} }

// InTx commits what fn does, or nothing if it fails.
func (s *Store) InTx(ctx context.Context, fn func(*Store) error) error {
	return s.db.RunInTx(ctx, nil, func(_ context.Context, tx bun.Tx) error { return fn(&Store{db: tx}) })
}

// InSnapshot lets fn read one consistent state. Inside a transaction it relies on the locks that are already held.
func (s *Store) InSnapshot(ctx context.Context, fn func(*Store) error) error {
	if s.SQLTx() != nil {
		return fn(s)
	}
	options := &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}
	return s.db.RunInTx(ctx, options, func(_ context.Context, tx bun.Tx) error { return fn(&Store{db: tx}) })
}

// Tentatively runs fn inside a transaction, and then undoes what it did.
func (s *Store) Tentatively(ctx context.Context, fn func() error) error {
	if err := s.exec(ctx, "SAVEPOINT tentative"); err != nil {
		return err
	}
	if err := fn(); err != nil {
		return err
	}
	return s.exec(ctx, "ROLLBACK TO SAVEPOINT tentative")
}

// SQLTx returns the transaction, for the job queue to join, or nil outside one.
func (s *Store) SQLTx() *sql.Tx {
	tx, _ := s.db.(bun.Tx)
	return tx.Tx
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error { return s.exec(ctx, "SELECT 1") }

func (s *Store) exec(ctx context.Context, query string, args ...any) error {
	_, err := s.db.NewRaw(query, args...).Exec(ctx)
	return err
}

// IsDeadlock reports whether the transaction lost a deadlock, and so may be run again.
func IsDeadlock(err error) bool { return hasState(err, "40P01") }

// IsDuplicate reports whether a unique constraint refused a row.
func IsDuplicate(err error) bool { return hasState(err, "23505") }

func hasState(err error, state string) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && failure.Code == state
}

// one turns "no rows" into nil.
func one[T any](row *T, err error) (*T, error) {
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return row, nil
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// matching requires each word of a search to occur in a column that holds a models.SearchKey.
func matching(q *bun.SelectQuery, column, search string) *bun.SelectQuery {
	for word := range strings.FieldsSeq(models.SearchKey(search)) {
		q = q.Where("? LIKE ?", bun.Safe(column), "%"+likeEscaper.Replace(word)+"%")
	}
	return q
}

// countUpTo counts the rows of q, but gives up after limit.
func (s *Store) countUpTo(ctx context.Context, q *bun.SelectQuery, limit int) (total int, exact bool, err error) {
	err = s.db.NewRaw("SELECT count(*) FROM (?) AS capped", q.ColumnExpr("1").Limit(int64(limit)+1)).Scan(ctx, &total)
	return min(total, limit), total <= limit, err
}

func paged(q *bun.SelectQuery, page models.PageRequest) *bun.SelectQuery {
	return q.Limit(int64(page.Size)).Offset(int64(page.Offset()))
}

// idArray writes ids as one PostgreSQL array, which is far cheaper to parse and plan than a list of values.
func idArray(ids []models.ID) bun.Safe {
	return bun.Safe("'{" + strings.Join(models.Map(ids, models.ID.String), ",") + "}'::uuid[]")
}
