package gate

import (
	"context"
	"maps"
	"slices"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/authz"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

// Previewing returns a gate whose writes take the usual path and are then rolled back, leaving their impact behind.
func (g *Gate) Previewing(impact *models.Impact) *Gate {
	dry := *g
	dry.preview = impact
	return &dry
}

// IsPreview reports whether the write will be rolled back.
func (tx *Tx) IsPreview() bool { return tx.gate.preview != nil }

// outcome is the part of an organization that a change would leave different.
type outcome struct {
	org *models.Structure
	// touched has an entry, nil for someone removed, for each member whose own rows would change.
	touched map[models.ID]*models.Member
}

// measure makes the change, notes the outcome, undoes it, and compares the two for everyone who might be affected.
func (g *Gate) measure(ctx context.Context, tx *Tx, change func(*Tx) error) error {
	var after outcome
	err := tx.Store.Tentatively(ctx, func() error {
		if err := change(tx); err != nil {
			return err
		}
		return after.read(ctx, tx)
	})
	if err != nil {
		return err
	}

	*g.preview = models.Impact{}
	comparison := authz.Compare(g.Catalog, tx.Org, after.org)
	then := &authz.Subject{Catalog: g.Catalog, Org: after.org, Now: tx.Now}
	filter := store.MemberFilter{Now: tx.Now}
	if !affectsAnyone(tx.Org, after.org) {
		roles, teams := comparison.Changed()
		filter.Among = &store.Among{Roles: roles, Teams: teams, Members: slices.Collect(maps.Keys(after.touched))}
	}
	err = tx.Store.EachMember(ctx, filter, func(was *models.Member) error {
		is, touched := after.touched[was.ID]
		if !touched {
			is = was
		}
		delete(after.touched, was.ID)
		g.count(tx, was, comparison.Member(tx.About(was), then.About(is)))
		return nil
	})
	for _, newcomer := range after.touched {
		if newcomer != nil {
			g.count(tx, newcomer, comparison.Member(tx.About(nil), then.About(newcomer)))
		}
	}
	return err
}

func (o *outcome) read(ctx context.Context, tx *Tx) error {
	view, err := tx.Refresh(ctx)
	if err != nil {
		return err
	}
	o.org, o.touched = view.Org, map[models.ID]*models.Member{}
	for _, id := range tx.Store.Journal.Touched {
		o.touched[id] = nil
	}
	members, err := tx.Store.Members(ctx, slices.Collect(maps.Keys(o.touched)))
	for _, member := range members {
		o.touched[member.ID] = member
	}
	return err
}

// affectsAnyone reports whether the change can reach people whatever their roles and teams.
func affectsAnyone(before, after *models.Structure) bool {
	return before.IsDeleted() != after.IsDeleted() || len(before.Projects) != len(after.Projects) ||
		slices.ContainsFunc(before.Projects, func(was *models.Project) bool {
			is := after.Project(was.ID)
			return is == nil || is.OwnerID != was.OwnerID
		})
}

func (g *Gate) count(tx *Tx, member *models.Member, change models.MemberImpact) {
	if !change.Gains() && !change.Loses() {
		return
	}
	change.MemberID, change.Email, change.Name = member.ID, member.Email, member.Name
	g.preview.Affected++
	if len(g.preview.Members) < models.MaxImpactMembers && tx.Can(models.MembersRead) {
		g.preview.Members = append(g.preview.Members, change)
	}
	if !tx.Is(member.ID) {
		return
	}
	if _, lost, narrowed := change.Net(); len(lost)+len(narrowed)+len(change.LostProjects) > 0 {
		g.preview.Self = &change
	}
}
