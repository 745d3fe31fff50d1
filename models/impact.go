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

// Of says whose the impact is.
func (m MemberImpact) Of(member *Member) MemberImpact {
	m.MemberID, m.Email, m.Name = member.ID, member.Email, member.Name
	return m
}

// IsChange reports whether the member gains or loses anything.
func (m MemberImpact) IsChange() bool {
	return len(m.Gained)+len(m.GainedProjects)+len(m.Lost)+len(m.LostProjects) > 0
}

// Net is Gained and Lost as a person would put them. A grant that widens is only gained, and one that narrows to the
// member's own is only in narrowed.
func (m MemberImpact) Net() (gained, lost, narrowed []string) {
	was, is := GrantsFromStrings(m.Lost), GrantsFromStrings(m.Gained)
	for _, grant := range was.Beyond(is).Sorted() {
		if is[grant.Key] == ReachOwn {
			narrowed = append(narrowed, grant.String())
		} else {
			lost = append(lost, grant.String())
		}
	}
	return is.Beyond(was).Strings(), lost, narrowed
}
