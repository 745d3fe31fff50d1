package web

import (
	"net/http"
	"slices"

	"github.com/orgdesk/orgdesk/handlers/internal/door"
	"github.com/orgdesk/orgdesk/views/paths"
)

const (
	get  = http.MethodGet
	post = http.MethodPost

	inOrg = "/o/:org"
)

func routes() []route { return slices.Concat(accountRoutes(), organizationRoutes(), auditRoutes()) }

func organizationRoutes() []route {
	return []route{
		{get, paths.Home, door.Public, start},
		{get, paths.Organizations, door.SelfService, listOrganizations},
		{form, paths.NewOrganization, door.SelfService, createOrganization},
		{get, inOrg, door.AnyMember, enterOrganization},
		{post, inOrg + "/restore", door.SelfService, restoreOrganization},
	}
}
