package org_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/org"
)

// A document is refused with a sentence, or can be written out and read again with everyone still in it.
func FuzzParseDocument(f *testing.F) {
	for _, seed := range []string{
		`{"organization": {"name": "Acme"}, "roles": [{"slug": "payer", "permissions": ["billing:read"]}],
		  "members": [{"email": "a@example.com", "primaryOwner": true, "roles": ["owner", {"role": "payer", "expiresAt": "2099-01-01T00:00:00Z"}]}],
		  "teams": [{"name": "Web", "members": ["a@example.com"]}], "projects": [{"key": "site", "teams": ["Web"]}]}`,
		`{"members": [{"roles": [null]}]}`, `{"member": []}`, `{} {}`, "\xff\xfe{\x00}\x00", `[`, ``,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		document, err := org.ParseDocument(file)
		if err != nil {
			require.NotNil(t, models.AsError(err), "%v", err)
			return
		}
		written, err := json.Marshal(document)
		require.NoError(t, err)
		again, err := org.ParseDocument(written)
		require.NoError(t, err)
		require.Len(t, again.Members, len(document.Members))
	})
}
