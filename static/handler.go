package static

import (
	"bytes"
	"net/http"
	"path"
	"strconv"
	"strings"
	"time"
)

// The system's MIME table differs between machines, and browsers refuse a module of the wrong type.
var contentTypes = map[string]string{
	".css":   "text/css; charset=utf-8",
	".js":    "text/javascript; charset=utf-8",
	".svg":   "image/svg+xml",
	".txt":   "text/plain; charset=utf-8",
	".woff2": "font/woff2",
}

// Handler serves the addresses that URL returns. Mount it on Prefix without stripping the prefix.
func Handler() http.Handler {
	return http.HandlerFunc(serve)
}

func serve(w http.ResponseWriter, r *http.Request) {
	current := embedded()
	fingerprint, name, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, Prefix), "/")
	found, ok := current.assets[name]
	if !ok {
		http.NotFound(w, r)
		return
	}

	header := w.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Vary", "Accept-Encoding")
	if fingerprint == current.fingerprint {
		header.Set("Cache-Control", "public, max-age=31536000, immutable")
	} else {
		// During a rolling upgrade a page may come from another version: answer, but let nothing keep it.
		header.Set("Cache-Control", "no-store")
	}

	content, tag := found.content, current.fingerprint
	if path.Ext(name) != ".woff2" && acceptsGzip(r.Header.Get("Accept-Encoding")) {
		content, tag = found.gzipped(), tag+"-gzip"
		header.Set("Content-Encoding", "gzip")
	}
	header.Set("ETag", strconv.Quote(tag))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

func acceptsGzip(header string) bool {
	for offer := range strings.SplitSeq(strings.ReplaceAll(header, " ", ""), ",") {
		if coding, weight, weighted := strings.Cut(offer, ";q="); coding == "gzip" {
			quality, _ := strconv.ParseFloat(weight, 64)
			return !weighted || quality > 0
		}
	}
	return false
}
