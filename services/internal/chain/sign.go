package chain

import (
	"crypto/ed25519"

	"github.com/orgdesk/orgdesk/models"
)

// SignCheckpoint vouches for the outcome of a verification.
func (c *Chain) SignCheckpoint(point *models.AuditCheckpoint) {
	point.Signature = ed25519.Sign(c.signingKey, checkpointMessage(point))
}

// IsCheckpoint reports whether this installation wrote the checkpoint.
func (c *Chain) IsCheckpoint(point *models.AuditCheckpoint) bool {
	return point != nil && ed25519.Verify(c.PublicKey(), checkpointMessage(point), point.Signature)
}

func checkpointMessage(point *models.AuditCheckpoint) []byte {
	return encode("orgdesk audit checkpoint 1", point.OrgID.String(), number(point.Seq), string(point.Hash),
		number(point.FirstBad), point.Problem, number(point.CheckedAt.UnixMicro()))
}

// SignManifest signs the manifest of an export. A JSON object begins unlike a head or a checkpoint, so none can pass
// for another, and any Ed25519 tool can check it as it stands.
func (c *Chain) SignManifest(object []byte) []byte { return ed25519.Sign(c.signingKey, object) }
