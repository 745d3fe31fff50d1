package org

import (
	"context"
	"errors"
	"time"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/gate"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

// sweepEndedTerms audits and removes the roles and team places that have ended. They stopped counting by themselves.
func (s *Service) sweepEndedTerms(ctx context.Context) error {
	orgs, err := s.gate.Store.OrganizationsWithEndedTerms(ctx, s.gate.Now())
	job := models.SystemJob("Expiry", models.MembersSetRole)
	for _, id := range orgs {
		err = errors.Join(err, s.gate.Write(ctx, job, id.String(), models.Needs(models.MembersSetRole), func(tx *gate.Tx) error {
			members, err := tx.Store.MembersWithEndedTerms(ctx, tx.Now)
			if err != nil {
				return err
			}
			edits := &memberEdits{tx: tx}
			for _, member := range members {
				edits.dropRoles = append(edits.dropRoles, recordEndedRoles(tx, member, models.NoID)...)
				edits.dropTeams = append(edits.dropTeams, recordEndedPlaces(tx, member, models.NoID)...)
			}
			return edits.save(ctx)
		}))
	}
	return err
}

// recordEndedRoles records the end of a member's terms in one role, or with NoID in any. A change that is about to
// replace an ended term calls it too, so that no expiry goes unrecorded.
func recordEndedRoles(tx *gate.Tx, member *models.Member, only models.ID) []store.MemberTerm {
	ended := endedTerms(member, member.Roles, only, tx.Now)
	for _, term := range ended {
		tx.Record(models.Change{
			Action: models.ActionMemberRoleExpired, Subject: member.Subject(), Before: roleTermFields(tx.Org.Role(term.ID), term.ExpiresAt), Reason: term.Reason,
		})
	}
	return ended
}

// recordEndedIn records the ended terms in a role or a team that is about to be deleted, and to take them with it.
func recordEndedIn(ctx context.Context, tx *gate.Tx, held models.ID) error {
	members, err := tx.Store.MembersWithEndedTerms(ctx, tx.Now)
	for _, member := range members {
		recordEndedRoles(tx, member, held)
		recordEndedPlaces(tx, member, held)
	}
	return err
}

// recordEndedPlaces is recordEndedRoles for places in teams.
func recordEndedPlaces(tx *gate.Tx, member *models.Member, only models.ID) []store.MemberTerm {
	ended := endedTerms(member, member.Teams, only, tx.Now)
	for _, term := range ended {
		tx.Record(models.Change{
			Action: models.ActionTeamMemberExpired, Subject: tx.Org.Team(term.ID).Subject(), Before: teamTermFields(member, term.ExpiresAt), Reason: term.Reason,
		})
	}
	return ended
}

func endedTerms(member *models.Member, terms []models.Term, only models.ID, now time.Time) (ended []store.MemberTerm) {
	for _, term := range terms {
		if !term.CountsAt(now) && (only == models.NoID || only == term.ID) {
			ended = append(ended, store.MemberTerm{MemberID: member.ID, Term: term})
		}
	}
	return ended
}
