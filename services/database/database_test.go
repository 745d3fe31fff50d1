package database_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/orgdesk/orgdesk/services/database"
	"github.com/orgdesk/orgdesk/services/database/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

// closedAddress is a loopback address that this test held a moment ago.
func closedAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	return listener.Addr().String()
}

func TestBadURLNamesTheCauseAndHidesThePassword(t *testing.T) {
	t.Parallel()
	for url, want := range map[string]string{
		"postgres://u:hunter2@HOST/db":                     "connection refused",
		"postgres://u@HOST/db?password=hunter2":            "connection refused",
		"mysql://u:hunter2@HOST/db":                        "does not begin with postgres://",
		"u:hunter2@HOST/db":                                "does not begin with postgres://",
		"postgres://u:x@hunter2@HOST/db":                   "has an @ after its host",
		"postgres://u:1/hunter2@HOST/db":                   "has an @ after its host",
		"postgres://u:1/hunter2=@HOST/db":                  "has an @ after its host",
		"postgres://u:hunter2%zz@HOST/db":                  "not valid",
		"postgres://u:hunter2":                             "invalid port",
		"postgres://u:hunter2@HOST/db?sslmode=maybe":       "sslmode is invalid",
		"postgres://u:hunter2@HOST/db?pool_max_conns=many": "pool_max_conns",
		"password = 'hunter2":                              "not valid",
	} {
		_, err := database.Open(t.Context(), database.Config{URL: strings.Replace(url, "HOST", closedAddress(t), 1)})
		require.ErrorContains(t, err, want, url)
		assert.NotContains(t, err.Error(), "hunter2", url)
		assert.Equal(t, want == "connection refused", database.IsUnavailable(err), url)
	}
}

func TestOtherEncodingIsRefused(t *testing.T) {
	t.Parallel()
	url := dbtest.EmptyURL(t)
	db := dbtest.Open(t, url)
	_, err := db.Exec("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = db.Exec("DROP DATABASE latin WITH (FORCE)") })

	_, err = database.Open(t.Context(), database.Config{URL: url + "&dbname=latin"})
	assert.ErrorContains(t, err, "encoding is LATIN1")
}

func TestSessionsIgnoreTheDatabasesDefaults(t *testing.T) {
	t.Parallel()
	url := dbtest.EmptyURL(t)
	_, err := dbtest.Open(t, url).Exec(`DO $$ BEGIN
		EXECUTE format('ALTER DATABASE %I SET timezone = ''Asia/Tokyo''', current_database());
		EXECUTE format('ALTER DATABASE %I SET standard_conforming_strings = off', current_database());
	END $$`)
	require.NoError(t, err)

	var zone, text string
	var now time.Time
	var prepared int
	require.NoError(t, dbtest.Open(t, url).QueryRow(
		"SELECT current_setting('timezone'), now(), ?, (SELECT count(*) FROM pg_prepared_statements)", `a\'b`,
	).Scan(&zone, &now, &text, &prepared))
	assert.Equal(t, "UTC", zone)
	assert.Same(t, time.UTC, now.Location())
	assert.Equal(t, `a\'b`, text)
	assert.Zero(t, prepared)
}

func TestIsUnavailable(t *testing.T) {
	t.Parallel()
	db := dbtest.Open(t, dbtest.EmptyURL(t)+"&pool_max_conns=2")
	failure := func(ctx context.Context, query string) error {
		_, err := db.ExecContext(ctx, query)
		require.Error(t, err)
		return fmt.Errorf("wrapped: %w", err)
	}
	abandoned, cancel := context.WithCancel(t.Context())
	cancel()

	assert.False(t, database.IsUnavailable(nil))
	assert.False(t, database.IsUnavailable(sql.ErrNoRows))
	assert.False(t, database.IsUnavailable(errors.New("other")))
	assert.False(t, database.IsUnavailable(failure(t.Context(), "SELECT 1/0")))
	assert.False(t, database.IsUnavailable(failure(abandoned, "SELECT 1")))
	assert.True(t, database.IsUnavailable(failure(t.Context(), "SELECT pg_terminate_backend(pg_backend_pid())")))

	for range 2 {
		conn, err := db.Conn(t.Context())
		require.NoError(t, err)
		defer conn.Close()
	}
	brief, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	assert.True(t, database.IsUnavailable(failure(brief, "SELECT 1")), "the pool is exhausted")

	require.NoError(t, db.Close())
	assert.True(t, database.IsUnavailable(failure(t.Context(), "SELECT 1")))
}

type note struct{ Text string }

func (note) Kind() string { return "note" }

// River passes real parameters, unlike bun, and these are sent without asking the server for their types.
func TestRiverWorksOnThePool(t *testing.T) {
	t.Parallel()
	db := dbtest.Open(t, dbtest.ThroughPgBouncer(t, dbtest.URL(t)))
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(context.Context, *river.Job[note]) error { return nil }))
	client, err := river.NewClient(riverdatabasesql.New(db.DB.DB), &river.Config{
		Queues: map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: 1}}, Workers: workers,
	})
	require.NoError(t, err)
	_, err = client.Insert(t.Context(), note{`é \ "`}, &river.InsertOpts{UniqueOpts: river.UniqueOpts{ByArgs: true}})
	require.NoError(t, err)

	completed, unsubscribe := client.Subscribe(river.EventKindJobCompleted)
	defer unsubscribe()
	require.NoError(t, client.Start(t.Context()))
	select {
	case event := <-completed:
		assert.JSONEq(t, `{"Text": "é \\ \""}`, string(event.Job.EncodedArgs))
	case <-time.After(time.Minute):
		t.Error("the job was not completed")
	}
	require.NoError(t, client.Stop(t.Context()))
}
