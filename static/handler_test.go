package static_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/orgdesk/orgdesk/static"
)

func get(t *testing.T, url, header, value string) *httptest.ResponseRecorder {
	t.Helper()
	request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	request.Header.Set(header, value)
	recorder := httptest.NewRecorder()
	static.Handler().ServeHTTP(recorder, request)
	return recorder
}

func TestAssetsAreCachedAndCompressed(t *testing.T) {
	url := static.URL("app.css")
	plain := get(t, url, "Accept-Encoding", "br, gzip;q=0")
	assert.Empty(t, plain.Header().Get("Content-Encoding"))
	assert.Contains(t, plain.Header().Get("Cache-Control"), "immutable")
	assert.Contains(t, plain.Body.String(), ".btn")

	zipped := get(t, url, "Accept-Encoding", "br, gzip")
	assert.NotEqual(t, plain.Header().Get("ETag"), zipped.Header().Get("ETag"))
	reader, err := gzip.NewReader(zipped.Body)
	require.NoError(t, err)
	unzipped, err := io.ReadAll(reader)
	require.NoError(t, err)
	assert.Equal(t, plain.Body.Bytes(), unzipped)

	assert.Equal(t, http.StatusNotModified, get(t, url, "If-None-Match", plain.Header().Get("ETag")).Code)
}

func TestAnotherVersionsAddressIsNotCached(t *testing.T) {
	answer := get(t, static.Prefix+"000000000000/app.css", "Accept", "*/*")
	assert.Equal(t, http.StatusOK, answer.Code)
	assert.Equal(t, "no-store", answer.Header().Get("Cache-Control"))
}

func TestOnlyAssetsAreServed(t *testing.T) {
	for _, name := range []string{"", "js", "js/", "package.json", "axe.min.js"} {
		assert.Equal(t, http.StatusNotFound, get(t, static.URL(name), "Accept", "*/*").Code, name)
	}
}
