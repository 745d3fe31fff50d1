package identity

import (
	"context"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/authz"
	"github.com/orgdesk/orgdesk/services/authz/policy"
	"github.com/orgdesk/orgdesk/services/internal/gate"
)

// OrgToken is an organization's token with its sponsor, who is nil once they have left.
type OrgToken struct {
	*models.Token
	Sponsor  *models.Member
	TakeOver models.Permit
}

// OrgTokens is a page of an organization's tokens, with what the viewer may do.
type OrgTokens struct {
	models.Page[OrgToken]
	Create, Revoke models.Permit
}

// OrgTokens lists an organization's tokens, newest first. It needs tokens:read.
func (s *Service) OrgTokens(ctx context.Context, actor models.Actor, org string, page models.PageRequest) (OrgTokens, error) {
	view, err := s.gate.Read(ctx, actor, org, models.Needs(models.TokensRead))
	if err != nil {
		return OrgTokens{}, err
	}
	all, err := view.Store.OrgTokens(ctx)
	if err != nil {
		return OrgTokens{}, err
	}
	tokens := pageOfTokens(all, page)
	members, err := view.Store.Members(ctx, models.Map(tokens.Items, func(token *models.Token) models.ID { return token.SponsorID }))
	sponsors := map[models.ID]*models.Member{}
	for _, member := range members {
		sponsors[member.ID] = member
	}
	mayCreate := view.Require(models.TokensCreate)
	return OrgTokens{
		Create: authz.Permit(mayCreate, policy.SponsorToken(view.Subject, &models.Token{})), Revoke: authz.Permit(view.Require(models.TokensDelete)),
		Page: models.MapPage(tokens, func(token *models.Token) OrgToken {
			row := OrgToken{Token: token, Sponsor: sponsors[token.SponsorID]}
			if !view.Is(token.SponsorID) && token.CountsAt(view.Now) && view.IsAdmin() {
				row.TakeOver = authz.Permit(mayCreate, policy.TakeOverToken(view.Subject, token))
			}
			return row
		}),
	}, err
}

// CreateOrgToken makes a token of the organization, sponsored by the actor. It needs tokens:create and step-up, and
// the actor must hold all that its scopes imply.
func (s *Service) CreateOrgToken(ctx context.Context, actor models.Actor, org string, input NewToken) (issued IssuedToken, err error) {
	err = s.gate.Write(ctx, actor, org, models.Needs(models.TokensCreate), func(tx *gate.Tx) (err error) {
		if err := actor.RequireStepUp(tx.Now); err != nil {
			return err
		}
		if issued, err = s.draftToken(models.TokenOrganization, input); err != nil {
			return err
		}
		if err := policy.SponsorToken(tx.Subject, issued.Token); err != nil {
			return err
		}
		issued.OrgID, issued.SponsorID = tx.Org.ID, tx.Member.ID
		tx.Record(models.Change{Action: models.ActionTokenCreated, Subject: issued.Subject(), After: tokenFields(issued.Token)})
		return tx.Store.InsertOrgToken(ctx, issued.Token)
	})
	return issued, err
}

// RevokeOrgToken deletes a token of the organization. It needs tokens:delete.
func (s *Service) RevokeOrgToken(ctx context.Context, actor models.Actor, org, token string) error {
	return s.gate.Write(ctx, actor, org, models.Needs(models.TokensDelete), func(tx *gate.Tx) error {
		found, err := findOrgToken(ctx, tx, token)
		if err != nil {
			return err
		}
		tx.Record(models.Change{Action: models.ActionTokenRevoked, Subject: found.Subject(), Before: tokenFields(found)})
		return tx.Store.DeleteOrgToken(ctx, found.ID)
	})
}

// TakeOverToken makes the actor a token's sponsor, so that it outlasts the one before. It takes an admin, and step-up.
func (s *Service) TakeOverToken(ctx context.Context, actor models.Actor, org, token string) (taken OrgToken, err error) {
	err = s.gate.Write(ctx, actor, org, models.Needs(models.TokensCreate), func(tx *gate.Tx) error {
		found, err := findOrgToken(ctx, tx, token)
		if err != nil {
			return err
		}
		if err := policy.TakeOverToken(tx.Subject, found); err != nil {
			return err
		}
		if err := actor.RequireStepUp(tx.Now); err != nil {
			return err
		}
		if taken = (OrgToken{Token: found, Sponsor: tx.Member}); tx.Is(found.SponsorID) {
			return nil
		}
		former, err := tx.Store.Members(ctx, []models.ID{found.SponsorID})
		if err != nil {
			return err
		}
		change := models.Change{Action: models.ActionTokenTakenOver, Subject: found.Subject(), After: models.Fields{"sponsor": models.Value(tx.Member.Email)}}
		if len(former) > 0 {
			change.Before = models.Fields{"sponsor": models.Value(former[0].Email)}
		}
		tx.Record(change)
		found.SponsorID = tx.Member.ID
		return tx.Store.SetTokenSponsor(ctx, found.ID, found.SponsorID)
	})
	return taken, err
}

func findOrgToken(ctx context.Context, tx *gate.Tx, ref string) (*models.Token, error) {
	id, _ := models.ParseID(ref)
	token, err := tx.Store.Token(ctx, id)
	if err != nil {
		return nil, err
	}
	if token == nil || token.OrgID != tx.Org.ID {
		return nil, models.NotFound("token")
	}
	tx.Target = token.Subject()
	return token, nil
}
