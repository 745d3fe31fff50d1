package textfile

import (
	"bufio"
	"encoding/csv"
	"io"
	"strings"
	"unicode/utf8"
)

// CSVWriter streams CSV in which no cell becomes a formula when a spreadsheet opens it.
type CSVWriter struct {
	buffer  *bufio.Writer
	records *csv.Writer
	guarded []string
}

// CSVOption adjusts a new CSVWriter.
type CSVOption func(*CSVWriter)

// WithBOM starts the file with the UTF-8 byte-order mark, without which Excel garbles all but ASCII.
func WithBOM() CSVOption {
	return func(w *CSVWriter) { _, _ = w.buffer.WriteString(byteOrderMark) } // Flush reports any error.
}

// NewCSVWriter returns a writer that must be flushed at the end.
func NewCSVWriter(to io.Writer, options ...CSVOption) *CSVWriter {
	buffer := bufio.NewWriter(to)
	w := &CSVWriter{buffer: buffer, records: csv.NewWriter(buffer)}
	for _, option := range options {
		option(w)
	}
	return w
}

// Write adds a row. A cell that a spreadsheet would evaluate gets an apostrophe in front.
func (w *CSVWriter) Write(cells []string) error {
	w.guarded = w.guarded[:0]
	for _, cell := range cells {
		if needsGuard(cell) {
			cell = "'" + cell
		}
		w.guarded = append(w.guarded, cell)
	}
	return w.records.Write(w.guarded)
}

// Flush writes out what is buffered, and returns the first error that any write met.
func (w *CSVWriter) Flush() error {
	w.records.Flush()
	if err := w.records.Error(); err != nil {
		return err
	}
	return w.buffer.Flush()
}

// needsGuard looks past spaces, which a spreadsheet may trim, and past apostrophes, so that a guard can be undone.
// East Asian versions of Excel also evaluate the full-width signs.
func needsGuard(cell string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(cell, " '"))
	return strings.ContainsRune("=+-@\t\r\n＝＋－＠", first)
}
