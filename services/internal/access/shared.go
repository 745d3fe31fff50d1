package access

import (
	"context"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/secret"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

// Shared is the second level of the cache, in Redis. An entry's name says what it is and at which version it was read,
// and its value is sealed to that name. So Redis holds nothing readable, and what is forged, moved or replayed there is
// only a miss. A nil Shared has nothing and keeps nothing.
type Shared struct {
	link    *link
	prefix  string
	nameKey []byte
	aead    cipher.AEAD

	hits, misses, rejected atomic.Uint64
}

// SharedStats counts since the process began.
type SharedStats struct {
	InUse bool
	// Rejected entries were not sealed by this installation, or not under their name.
	Hits, Misses, Rejected, Failures uint64
}

// sharedEntry holds a member, or else a structure.
type sharedEntry struct {
	// Until is sealed with the rest, since anyone could extend the key's life in Redis.
	Until    time.Time
	Member   *models.Member
	Org      *models.Organization
	Roles    []*models.Role
	Teams    []*models.Team
	Projects []*models.Project
}

// NewShared uses the Redis at url until ctx ends. Without a url it returns nil.
func NewShared(ctx context.Context, url string, keys *secret.Keys, log *slog.Logger) (*Shared, error) {
	if url == "" {
		return nil, nil
	}
	// Releases whose entries have different fields must not read each other's during an upgrade.
	shape, err := json.Marshal(sharedEntry{
		Member: &models.Member{Roles: []models.Term{{}}}, Org: &models.Organization{},
		Roles: []*models.Role{{}}, Teams: []*models.Team{{}}, Projects: []*models.Project{{}},
	})
	if err != nil {
		return nil, err
	}
	s := &Shared{prefix: fmt.Sprintf("orgdesk:%.6x:", keys.Derive("redis namespace")), nameKey: keys.Derive("redis names " + string(shape))}
	// Its long nonces may be random for any number of entries, which those of AES-GCM may not.
	if s.aead, err = chacha20poly1305.NewX(keys.Derive("redis entries")); err != nil {
		return nil, err
	}
	s.link, err = newLink(ctx, url, s.prefix+"probe", log)
	return s, err
}

func (s *Shared) Stats() SharedStats {
	return SharedStats{s.inUse(), s.hits.Load(), s.misses.Load(), s.rejected.Load(), s.link.failures.Load()}
}

func (s *Shared) inUse() bool { return s != nil && s.link.up.Load() }

// member returns the member as they were at exactly this stamp, and for how much longer that may be kept.
func (s *Shared) member(ctx context.Context, stamp models.Stamp, ref store.MemberRef) (*models.Member, time.Duration) {
	if !s.inUse() {
		return nil, 0
	}
	entry, left := s.get(ctx, s.memberName(stamp, ref))
	return entry.Member, left
}

// putMember leaves out strangers, of whom a caller can name any number.
func (s *Shared) putMember(stamp models.Stamp, ref store.MemberRef, member *models.Member) {
	if s.inUse() && member != nil {
		s.put(s.memberName(stamp, ref), sharedEntry{Member: member})
	}
}

// structure is like member.
func (s *Shared) structure(ctx context.Context, stamp models.Stamp) (*models.Structure, time.Duration) {
	if !s.inUse() {
		return nil, 0
	}
	entry, left := s.get(ctx, s.structureName(stamp))
	if entry.Org == nil {
		return nil, 0
	}
	return models.NewStructure(*entry.Org, entry.Roles, entry.Teams, entry.Projects), left
}

func (s *Shared) putStructure(stamp models.Stamp, structure *models.Structure) {
	if s.inUse() {
		s.put(s.structureName(stamp), sharedEntry{Org: &structure.Organization, Roles: structure.Roles, Teams: structure.Teams, Projects: structure.Projects})
	}
}

func (s *Shared) memberName(stamp models.Stamp, ref store.MemberRef) string {
	return s.name(fmt.Appendf(nil, "member %s %d %s %s %s", stamp.OrgID, stamp.Version, ref.ID, ref.UserID, ref.Person))
}

func (s *Shared) structureName(stamp models.Stamp) string {
	return s.name(fmt.Appendf(nil, "structure %s %d", stamp.OrgID, stamp.StructureVersion))
}

func (s *Shared) name(what []byte) string {
	mac := hmac.New(sha256.New, s.nameKey)
	mac.Write(what)
	return s.prefix + base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

func (s *Shared) get(ctx context.Context, name string) (sharedEntry, time.Duration) {
	var entry sharedEntry
	if sealed := s.link.get(ctx, name); len(sealed) > 0 && !s.open(name, sealed, &entry) {
		s.rejected.Add(1)
		return sharedEntry{}, 0
	}
	left := min(time.Until(entry.Until), lifetime)
	if left <= 0 {
		s.misses.Add(1)
		return sharedEntry{}, 0
	}
	s.hits.Add(1)
	return entry, left
}

func (s *Shared) put(name string, entry sharedEntry) {
	entry.Until = time.Now().Add(lifetime)
	s.link.put(write{name, func() []byte { return s.seal(name, entry) }})
}

func (s *Shared) seal(name string, entry sharedEntry) []byte {
	plain, err := json.Marshal(entry)
	if err != nil {
		return nil
	}
	nonce := make([]byte, s.aead.NonceSize())
	_, _ = rand.Read(nonce) // it never fails
	return s.aead.Seal(nonce, nonce, plain, []byte(name))
}

func (s *Shared) open(name string, sealed []byte, entry *sharedEntry) bool {
	size := s.aead.NonceSize()
	if len(sealed) < size {
		return false
	}
	plain, err := s.aead.Open(nil, sealed[:size], sealed[size:], []byte(name))
	return err == nil && json.Unmarshal(plain, entry) == nil
}
