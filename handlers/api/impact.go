package api

import "github.com/orgdesk/orgdesk/models"

// DryRun answers ?dry_run=true.
type DryRun struct {
	Impact Impact `json:"impact"`
}

type Impact struct {
	Affected          int            `json:"affected"`
	Members           []MemberImpact `json:"members" doc:"The first 100 by name. Empty for a caller without members:read."`
	CallerLosesAccess bool           `json:"callerLosesAccess"`
}

type MemberImpact struct {
	Email          string   `json:"email"`
	Gained         []string `json:"gained" doc:"Grants. A change of reach is in both lists."`
	Lost           []string `json:"lost"`
	GainedProjects []string `json:"gainedProjects,omitempty"`
	LostProjects   []string `json:"lostProjects,omitempty"`
}

func impactOf(impact models.Impact) Impact {
	return Impact{Affected: impact.Affected, CallerLosesAccess: impact.Self != nil, Members: models.Map(impact.Members, func(m models.MemberImpact) MemberImpact {
		return MemberImpact{m.Email, append([]string{}, m.Gained...), append([]string{}, m.Lost...), m.GainedProjects, m.LostProjects}
	})}
}
