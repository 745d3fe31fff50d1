package org

import (
	"cmp"
	"context"
	"time"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/gate"
)

// BulkKind is what a bulk action does to each member.
type BulkKind string

const (
	BulkAddRole    BulkKind = "add_role"
	BulkRemoveRole BulkKind = "remove_role"
	BulkAddToTeam  BulkKind = "add_to_team"
	BulkSuspend    BulkKind = "suspend"
	BulkReactivate BulkKind = "reactivate"
	BulkRemove     BulkKind = "remove"
)

// BulkAction is one change to many members: those listed, or else all that match a query.
type BulkAction struct {
	Kind       BulkKind
	Members    []string
	Matching   *models.MemberQuery
	Role, Team string
	ExpiresAt  time.Time
	Reason     string
}

// Need is what the action asks of its actor, which is the same as for one member.
func (a BulkAction) Need() (models.Need, error) {
	switch a.Kind {
	case BulkAddRole, BulkRemoveRole:
		return models.Needs(models.MembersSetRole), nil
	case BulkAddToTeam:
		return models.Need{Permission: models.TeamsUpdate, Team: a.Team}, nil
	case BulkSuspend, BulkReactivate:
		return models.Needs(models.MembersSuspend), nil
	case BulkRemove:
		return models.Needs(models.MembersRemove), nil
	}
	return models.Need{}, models.Invalid("action", "The action is one of add_role, remove_role, add_to_team, suspend, reactivate and remove.")
}

// Bulk puts each member through the checks of a single change, and names those that it skips. It also needs members:read.
func (s *Service) Bulk(ctx context.Context, actor models.Actor, org string, action BulkAction) (result models.BulkResult, err error) {
	need, err := action.Need()
	if err != nil {
		return result, err
	}
	err = s.gate.Write(ctx, actor, org, need, func(tx *gate.Tx) error {
		result = models.BulkResult{}
		edits, err := s.editMembers(tx, action.Reason)
		if err := cmp.Or(tx.Require(models.MembersRead), err); err != nil {
			return err
		}
		change, err := action.change(edits)
		if err != nil {
			return err
		}
		var denied *models.Error
		err = action.eachMember(ctx, tx.View, &result, func(member *models.Member) error {
			err := change(member)
			switch refusal := models.AsError(err); {
			case err == nil:
				result.Changed++
			case refusal == nil, refusal.Code == models.CodeStepUpRequired:
				return err
			default:
				result.Skipped = append(result.Skipped, models.SkippedMember{
					Member: member.ID.String(), Name: member.Name, Email: member.Email, Code: refusal.Code, Reason: refusal.Message,
				})
				if refusal.Code.IsDenial() {
					denied = cmp.Or(denied, refusal)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		if denied != nil {
			tx.NoteDenial(need.Permission, denied)
		}
		return edits.save(ctx)
	})
	return result, err
}

func (a BulkAction) change(e *memberEdits) (func(*models.Member) error, error) {
	if _, err := cleanEnd(a.ExpiresAt, e.tx.Now); err != nil {
		return nil, err
	}
	switch a.Kind {
	case BulkAddRole, BulkRemoveRole:
		roles, err := findEach("role", "role", []string{a.Role}, e.tx.Org.FindRole)
		if a.Kind == BulkAddRole {
			return func(member *models.Member) error { return e.giveRole(member, roles[0], a.ExpiresAt) }, err
		}
		return func(member *models.Member) error { return e.takeRole(member, roles[0]) }, err
	case BulkAddToTeam:
		teams, err := findEach("team", "team", []string{a.Team}, e.tx.Org.FindTeam)
		return func(member *models.Member) error { return e.addToTeam(member, teams[0], a.ExpiresAt) }, err
	case BulkSuspend:
		return func(member *models.Member) error { return e.setStatus(member, models.MemberSuspended) }, nil
	case BulkReactivate:
		return func(member *models.Member) error { return e.setStatus(member, models.MemberActive) }, nil
	default:
		return func(member *models.Member) error {
			if e.tx.Is(member.ID) && !member.IsPrimaryOwner {
				return models.Errorf(models.CodeConflict, "A bulk action does not remove you. Leave the organization from its settings.")
			}
			return e.remove(member)
		}, nil
	}
}

func (a BulkAction) eachMember(ctx context.Context, v *gate.View, result *models.BulkResult, visit func(*models.Member) error) error {
	switch {
	case a.Matching != nil && len(a.Members) > 0:
		return models.Invalid("members", "Give either a list of members or a filter, not both.")
	case a.Matching != nil:
		filter, err := memberFilter(v, *a.Matching)
		if err != nil {
			return err
		}
		return v.Store.EachMember(ctx, filter, visit)
	case len(a.Members) == 0:
		return models.Invalid("members", "Choose at least one member.")
	case len(a.Members) > models.MaxBatchChecks:
		return models.Invalid("members", "At most %s members can be listed. Use a filter for more.", models.Number(models.MaxBatchChecks))
	}
	seen := map[models.ID]bool{}
	for _, person := range a.Members {
		member, err := v.FindMember(ctx, person)
		if refusal := models.AsError(err); refusal != nil {
			result.Skipped = append(result.Skipped, models.SkippedMember{Member: models.Clip(person, models.MaxEmailLength), Code: refusal.Code, Reason: refusal.Message})
			continue
		}
		if err == nil && !seen[member.ID] {
			seen[member.ID], err = true, visit(member)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
