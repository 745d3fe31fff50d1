package identity

import (
	"context"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services/internal/store"
)

type (
	// ListedOrganization is what the back office knows of an organization from outside.
	ListedOrganization = store.ListedOrganization
	// Affiliation is one of a user's memberships.
	Affiliation = store.Affiliation
)

// FindUsers searches all accounts, for a platform admin.
func (s *Service) FindUsers(ctx context.Context, actor models.Actor, page models.PageRequest) (models.Page[*models.User], error) {
	if err := requirePlatformAdmin(actor); err != nil {
		return models.Page[*models.User]{}, err
	}
	return s.gate.Store.FindUsers(ctx, page.Normalized())
}

// UserRecord is an account as the back office sees it.
type UserRecord struct {
	*models.User
	Affiliations []Affiliation
}

// InspectUser returns the account with this id or address and where it belongs, for a platform admin.
func (s *Service) InspectUser(ctx context.Context, actor models.Actor, user string) (record UserRecord, err error) {
	if err := requirePlatformAdmin(actor); err != nil {
		return record, err
	}
	if record.User, err = s.findUser(ctx, user); err != nil {
		return record, err
	}
	record.Affiliations, err = s.gate.Store.Affiliations(ctx, record.ID)
	return record, err
}

// FindOrganizations searches all organizations, for a platform admin, or a superadmin looking for one to enter.
func (s *Service) FindOrganizations(ctx context.Context, actor models.Actor, page models.PageRequest) (models.Page[ListedOrganization], error) {
	if err := requireFlag(actor, actor.PlatformAdmin || actor.Superadmin, "Only a platform admin can do this."); err != nil {
		return models.Page[ListedOrganization]{}, err
	}
	return s.gate.Store.FindOrganizations(ctx, page.Normalized())
}

// InspectOrganization is FindOrganizations for one id.
func (s *Service) InspectOrganization(ctx context.Context, actor models.Actor, org string) (ListedOrganization, error) {
	id, _ := models.ParseID(org)
	found, err := s.FindOrganizations(ctx, actor, models.PageRequest{Query: id.String()})
	if err != nil {
		return ListedOrganization{}, err
	}
	if len(found.Items) == 0 {
		return ListedOrganization{}, models.NotFound("organization")
	}
	return found.Items[0], nil
}
