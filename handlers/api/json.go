package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/models"
)

var (
	jsonType    = []string{"application/json"}
	problemType = []string{"application/problem+json"}
)

func writeJSON[T any](g *gin.Context, status int, body T) error {
	return write(g, status, jsonType, body)
}

func write[T any](g *gin.Context, status int, contentType []string, body T) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return err
	}
	g.Writer.Header()["Content-Type"] = contentType
	g.Status(status)
	_, _ = g.Writer.Write(append(encoded, '\n')) // a client that has gone needs no answer
	return nil
}

// Problem is an error, as RFC 9457 has it.
type Problem struct {
	Type   string      `json:"type"`
	Title  string      `json:"title"`
	Status int         `json:"status"`
	Code   models.Code `json:"code" doc:"Stable: programs may depend on it."`
	Detail string      `json:"detail" doc:"Safe to show to the user."`
	// Errors has the detail again, under the input at fault.
	Errors map[string]string `json:"errors,omitempty"`
}

// Fail answers with the problem that err stands for.
func Fail(g *gin.Context, err error) {
	refusal := door.Refusal(g, err)
	if g.Writer.Written() {
		return
	}
	status := door.Status(refusal.Code)
	problem := Problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Code: refusal.Code, Detail: refusal.Message}
	if refusal.Field != "" {
		problem.Errors = map[string]string{refusal.Field: refusal.Message}
	}
	if status == http.StatusUnauthorized {
		g.Header("WWW-Authenticate", "Bearer")
	}
	_ = write(g, status, problemType, problem) // strings always encode
}

// readJSON refuses a field that it does not know, since ignoring a misspelt "expiresAt" or "user" would grant more than
// was meant. The fields of the answer pass, so that a client can send back what it read.
func readJSON[In any](g *gin.Context, answer reflect.Type) (in In, err error) {
	body, err := readText(g)
	if err != nil || len(bytes.TrimSpace(body)) == 0 {
		return in, err
	}
	if err = decodeStrictly(body, &in); unknownField(err) != "" && answer != nil && g.Request.Method == http.MethodPatch {
		err = decodeStrictly(withoutEchoes(body, reflect.TypeFor[In](), answer), &in)
	}
	return in, describeJSONError(err)
}

// readText reads a JSON body that is within the limit and holds no NUL, escaped or not.
func readText(g *gin.Context) ([]byte, error) {
	body, err := door.ReadBody(g, models.MaxBodyBytes)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(body) || (bytes.Contains(body, escapedNUL) && bytes.Contains(bytes.ReplaceAll(body, []byte(`\\`), nil), escapedNUL)) {
		return nil, models.Errorf(models.CodeMalformed, "The body holds a NUL character or invalid UTF-8.")
	}
	return bytes.TrimPrefix(body, []byte("\uFEFF")), nil
}

var escapedNUL = []byte(`\u0000`)

func decodeStrictly[T any](body []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if len(bytes.TrimSpace(body[decoder.InputOffset():])) > 0 {
		return models.Errorf(models.CodeMalformed, "Something follows the end of the body's JSON.")
	}
	return nil
}

func withoutEchoes(body []byte, request, answer reflect.Type) []byte {
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) != nil {
		return body
	}
	writable := jsonNames(request)
	for _, name := range jsonNames(answer) {
		if !slices.Contains(writable, name) {
			delete(fields, name)
		}
	}
	trimmed, _ := json.Marshal(fields) // it has just been decoded
	return trimmed
}

func jsonNames(t reflect.Type) []string {
	return models.Map(reflect.VisibleFields(t), func(field reflect.StructField) string {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		return name
	})
}

func unknownField(err error) string {
	if err == nil {
		return ""
	}
	quoted, unknown := strings.CutPrefix(err.Error(), "json: unknown field ")
	if !unknown {
		return ""
	}
	return cmp.Or(models.Clip(strings.Trim(quoted, `"`), 80), `""`)
}

func describeJSONError(err error) error {
	if err == nil || models.AsError(err) != nil {
		return err
	}
	if name := unknownField(err); name != "" {
		return models.Invalid(name, "This request has no field %s.", models.Quote(name))
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return models.Invalid(mismatch.Field, "The field %s cannot be a JSON %s.", mismatch.Field, models.Clip(mismatch.Value, 40))
	} else if ok {
		return models.Errorf(models.CodeMalformed, "The body must be a JSON object.")
	}
	if _, ok := errors.AsType[*time.ParseError](err); ok || strings.HasPrefix(err.Error(), "Time.UnmarshalJSON") {
		return models.Invalid("expiresAt", "A time is written as in RFC 3339, such as 2030-01-31T17:00:00Z.")
	}
	return models.Errorf(models.CodeMalformed, "The body is not valid JSON (%s).", models.Clip(err.Error(), 120))
}
