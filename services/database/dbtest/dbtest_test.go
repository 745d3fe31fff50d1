package dbtest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/orgdesk/orgdesk/migrations"
	"github.com/orgdesk/orgdesk/services/database"
	"github.com/orgdesk/orgdesk/services/database/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

func TestDatabasesAreMigratedAndApart(t *testing.T) {
	for _, db := range []*database.DB{dbtest.New(t), dbtest.New(t)} {
		pending, err := migrations.Pending(t.Context(), db.DB.DB)
		require.NoError(t, err)
		assert.Empty(t, pending)
		_, err = db.Exec("CREATE TABLE only_once (id int)")
		assert.NoError(t, err)
	}
}

func TestDatabaseIsDroppedWithItsTest(t *testing.T) {
	var url string
	t.Run("user", func(t *testing.T) { url = dbtest.URL(t) })

	_, err := database.Open(t.Context(), database.Config{URL: url})
	assert.ErrorContains(t, err, "does not exist")
}

func BenchmarkNew(b *testing.B) {
	dbtest.URL(b)
	for b.Loop() {
		dbtest.New(b)
	}
}
