package models

// MaxImpactMembers is how many of the affected members a preview names.
const MaxImpactMembers = 100

// Impact is what a change would do to people's access. It leaves out whoever keeps a thing by another path.
type Impact struct {
	Affected int
	Members  []MemberImpact // the first MaxImpactMembers, by name, for an actor who may see members
	// Self is set when the actor would lose something themselves.
	Self *MemberImpact
}

// MemberImpact is what one member would gain and lose.
type MemberImpact struct {
	MemberID ID
	Email    string
	Name     string
	// Gained and Lost are grants, as "issues:update" or "issues:update:own". A change of reach is in both.
	Gained []string
	Lost   []string
	// GainedProjects and LostProjects are the keys of projects that the member could enter, or could no longer.
	GainedProjects []string
	LostProjects   []string
}

func (m MemberImpact) Gains() bool { return len(m.Gained)+len(m.GainedProjects) > 0 }
func (m MemberImpact) Loses() bool { return len(m.Lost)+len(m.LostProjects) > 0 }
