package models

import "github.com/google/uuid"

// ID identifies any row. Its zero value means "none".
type ID = uuid.UUID

// NoID is the zero ID.
var NoID = uuid.Nil

// NewID returns a time-ordered id, which keeps indexes compact and lists stable.
func NewID() ID { return uuid.Must(uuid.NewV7()) }

// ParseID accepts the usual 36-character form only, so that no slug or key can pass for an id.
func ParseID(text string) (ID, bool) {
	if len(text) != 36 {
		return NoID, false
	}
	id, err := uuid.Parse(text)
	if err != nil {
		return NoID, false
	}
	return id, true
}
