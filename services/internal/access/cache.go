// Package access keeps what decisions need in memory, and in Redis if there is one. It never serves it stale: the
// caller brings the organization's current version, and only what is known to be right at that version is used.
package access

import (
	"context"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

const (
	lifetime = 5 * time.Minute
	// The bounds, in rough bytes and in entries.
	maxStructureBytes = 48 << 20
	maxMembers        = 100_000
)

// Cache holds structures and members apart, so that editing a role keeps every member, and editing a member keeps
// everything else.
type Cache struct {
	orgs    *otter.Cache[models.ID, *orgState]
	members *otter.Cache[memberKey, memberEntry]
	shared  *Shared
	// turns let one request at a time catch up on an organization, so that a change is not read once by each of many.
	turns [64]chan struct{}
}

type memberKey struct {
	orgID models.ID
	ref   store.MemberRef
}

// NewCache returns a cache that asks shared, which may be nil, before the database.
func NewCache(shared *Shared) *Cache {
	c := &Cache{
		shared: shared,
		orgs: otter.Must(&otter.Options[models.ID, *orgState]{
			MaximumWeight:    maxStructureBytes,
			Weigher:          func(_ models.ID, state *orgState) uint32 { return state.weight() },
			ExpiryCalculator: otter.ExpiryCreating[models.ID, *orgState](lifetime),
		}),
		members: otter.Must(&otter.Options[memberKey, memberEntry]{
			MaximumSize:      maxMembers,
			ExpiryCalculator: otter.ExpiryWriting[memberKey, memberEntry](lifetime),
		}),
	}
	for i := range c.turns {
		c.turns[i] = make(chan struct{}, 1)
	}
	return c
}

// Resolve returns an organization's structure and one member, or nil if ref names nobody. The two are always from the
// same instant, which is no earlier than that of the stamp. Neither may be changed.
func (c *Cache) Resolve(ctx context.Context, st *store.Store, stamp models.Stamp, ref store.MemberRef) (*models.Structure, *models.Member, error) {
	state, _ := c.orgs.GetIfPresent(stamp.OrgID)
	if state == nil {
		state = c.adopt(ctx, stamp)
	}
	// A transaction takes no turn: it holds a connection that the request before it may be waiting for.
	if (state == nil || state.stamp.Version < stamp.Version) && st.SQLTx() == nil {
		var err error
		if state, err = c.catchUpInTurn(ctx, st, stamp); err != nil {
			return nil, nil, err
		}
	}
	key := memberKey{stamp.OrgID, ref}
	if state != nil && state.stamp == stamp {
		if member, known := c.known(state, key); known {
			return state.structure, member, nil
		}
		if member, left := c.shared.member(ctx, stamp, ref); member != nil {
			c.members.Set(key, state.entryFor(ref, member))
			c.members.SetExpiresAfter(key, left)
			return state.structure, member, nil
		}
		member, version, err := st.Tenant(stamp.OrgID).MemberAt(ctx, ref)
		if err != nil {
			return nil, nil, err
		}
		if version == stamp.Version {
			c.keep(state, key, member)
			c.readAhead(ctx, st, state, ref, member)
			return state.structure, member, nil
		}
	}
	return c.catchUp(ctx, st, state, key)
}

func (c *Cache) catchUpInTurn(ctx context.Context, st *store.Store, stamp models.Stamp) (*orgState, error) {
	turn := c.turns[int(stamp.OrgID[len(stamp.OrgID)-1])%len(c.turns)]
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	state, _ := c.orgs.GetIfPresent(stamp.OrgID)
	if state != nil && state.stamp.Version >= stamp.Version {
		return state, nil
	}
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	_, _, err := c.catchUp(ctx, st, state, memberKey{orgID: stamp.OrgID})
	state, _ = c.orgs.GetIfPresent(stamp.OrgID)
	return state, err
}

// adopt starts on an organization with the structure that another replica has read, if there is one.
func (c *Cache) adopt(ctx context.Context, stamp models.Stamp) *orgState {
	structure, left := c.shared.structure(ctx, stamp)
	if structure == nil {
		return nil
	}
	state, added := c.orgs.SetIfAbsent(stamp.OrgID, &orgState{stamp: stamp, structure: structure, lineage: new(lineage)})
	if added {
		c.orgs.SetExpiresAfter(stamp.OrgID, left)
	}
	return state
}

// keep remembers a member who was just read from the database, at the state's version.
func (c *Cache) keep(state *orgState, key memberKey, member *models.Member) {
	c.members.Set(key, state.entryFor(key.ref, member))
	c.shared.putMember(state.stamp, key.ref, member)
}

func (c *Cache) known(state *orgState, key memberKey) (*models.Member, bool) {
	if key.ref == (store.MemberRef{}) {
		return nil, true
	}
	entry, found := c.members.GetIfPresent(key)
	return entry.member, found && state.vouchesFor(entry)
}

// catchUp moves from an old state, or from none, to the present one.
func (c *Cache) catchUp(ctx context.Context, st *store.Store, old *orgState, key memberKey) (structure *models.Structure, member *models.Member, err error) {
	err = st.InSnapshot(ctx, func(st *store.Store) error {
		tenant := st.Tenant(key.orgID)
		state, err := advance(ctx, tenant, old)
		if err != nil {
			return err
		}
		c.orgs.Set(key.orgID, state)
		if structure = state.structure; old == nil || structure != old.structure {
			c.shared.putStructure(state.stamp, structure)
		}

		var known bool
		if member, known = c.known(state, key); known {
			return nil
		}
		if member, err = tenant.Member(ctx, key.ref); err == nil {
			c.keep(state, key, member)
		}
		return err
	})
	return structure, member, err
}
