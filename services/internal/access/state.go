package access

import (
	"context"
	"maps"
	"strings"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

// maxRemembered is how many touched members a state tracks before it starts over.
const maxRemembered = 5000

// orgState is an organization at one version. It never changes once made.
type orgState struct {
	stamp     models.Stamp
	structure *models.Structure
	// lineage is shared by states that follow one another without a gap. A member read in another lineage is not trusted.
	lineage *lineage
	// touched has the version at which each member last changed, since the lineage began.
	touched map[models.ID]int64
}

// memberEntry is the answer to a MemberRef at one version.
type memberEntry struct {
	member  *models.Member
	lineage *lineage
	version int64
	// refID is the ref, if it looks like an id: a user with that id who joins takes it over from an external id.
	refID models.ID
	// fleeting marks an answer that a change to anyone could overturn.
	fleeting bool
}

func (s *orgState) entryFor(ref store.MemberRef, member *models.Member) memberEntry {
	refID, _ := models.ParseID(ref.Person)
	mayLoseToEmail := member != nil && strings.Contains(ref.Person, "@") && models.EmailKey(ref.Person) != models.EmailKey(member.Email)
	return memberEntry{member, s.lineage, s.stamp.Version, refID, member == nil || mayLoseToEmail}
}

func (s *orgState) vouchesFor(entry memberEntry) bool {
	if entry.lineage != s.lineage || entry.version > s.stamp.Version {
		return false
	}
	return entry.version == s.stamp.Version ||
		(!entry.fleeting && s.touched[entry.member.ID] <= entry.version && s.touched[entry.refID] <= entry.version)
}

// advance reads the present state, and takes from the old one whatever has not changed. It runs in a snapshot.
func advance(ctx context.Context, tenant *store.Tenant, old *orgState) (*orgState, error) {
	stamp, err := tenant.Stamp(ctx, tenant.OrgID.String())
	if err != nil {
		return nil, err
	}
	if stamp == nil {
		return nil, models.NotFound("organization")
	}
	if old != nil && old.stamp == *stamp {
		return old, nil
	}
	state := &orgState{stamp: *stamp, lineage: new(lineage)}
	if old != nil {
		changes, err := tenant.ChangesSince(ctx, old.stamp.Version)
		if err != nil {
			return nil, err
		}
		state.inherit(old, changes)
	}
	if state.structure == nil {
		state.structure, err = tenant.Structure(ctx)
	}
	return state, err
}

func (s *orgState) inherit(old *orgState, changes []store.VersionChange) {
	touched := make(map[models.ID]int64, len(old.touched)+len(changes))
	maps.Copy(touched, old.touched)
	version := old.stamp.Version
	for _, change := range changes {
		if change.Previous != version {
			return
		}
		version = change.Version
		for _, id := range change.Touched {
			touched[id] = version
		}
	}
	if version != s.stamp.Version || len(touched) > maxRemembered {
		return
	}
	s.lineage, s.touched = old.lineage, touched
	if s.stamp.StructureVersion == old.stamp.StructureVersion {
		s.structure = old.structure
	}
}

// weight is a rough size in bytes, kept low enough that even the largest organization fits.
func (s *orgState) weight() uint32 {
	size := 1000 + 50*len(s.touched) + 400*(len(s.structure.Roles)+len(s.structure.Teams)+len(s.structure.Projects))
	for _, role := range s.structure.Roles {
		size += 60 * len(role.Grants)
	}
	return uint32(min(size, maxStructureBytes/2))
}
