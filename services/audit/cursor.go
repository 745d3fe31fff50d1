package audit

import (
	"encoding/base64"
	"encoding/binary"
	"math"

	"github.com/orgdesk/orgdesk/models"
)

// direction is the way that a cursor leads from its event.
type direction byte

const (
	older  direction = 'o'
	newer  direction = 'n' // back towards the top of a list that is newest first
	onward direction = 'f' // oldest first, as a collector follows the log
)

// cursor is a place in one log. It holds no secret, and grants nothing.
type cursor struct {
	direction direction
	seq       int64
}

const cursorSize = 1 + len(models.ID{}) + 8

func (c cursor) encode(logID models.ID) string {
	raw := append([]byte{byte(c.direction)}, logID[:]...)
	return base64.RawURLEncoding.EncodeToString(binary.BigEndian.AppendUint64(raw, uint64(c.seq)))
}

func parseCursor(text string, logID models.ID) (cursor, error) {
	raw, err := base64.RawURLEncoding.DecodeString(text)
	if err == nil && len(raw) == cursorSize {
		c := cursor{direction(raw[0]), int64(binary.BigEndian.Uint64(raw[cursorSize-8:]))}
		known := c.direction == older || c.direction == newer || c.direction == onward
		if known && c.seq >= 0 && c.seq < math.MaxInt64 && c.encode(logID) == text {
			return c, nil
		}
	}
	return cursor{}, models.Invalid("cursor", "That cursor does not come from this audit log. Start again without it.")
}
