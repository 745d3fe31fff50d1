//go:build network && linux

package database_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/orgdesk/orgdesk/migrations"
)

func TestProgramsFromNPM(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv("ORGDESK_POSTGRES", "npm")
	dir := t.TempDir()
	db := openPrivate(t, dir)
	_, err := migrations.Apply(t.Context(), db.DB.DB)
	require.NoError(t, err)
	_, err = db.Exec("CREATE EXTENSION IF NOT EXISTS pg_trgm")
	require.NoError(t, err)
	require.NoError(t, db.Close())

	t.Setenv("PATH", "") // With npm gone, only the cache can serve.
	assert.Contains(t, queryText(t, openPrivate(t, dir), "SHOW server_version"), "17.")
}
