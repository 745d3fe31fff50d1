package models

// UserRecord is an account as the back office sees it.
type UserRecord struct {
	*User
	Memberships []Affiliation
	Disable     Permit
}

// OrganizationRecord is what the back office knows of an organization from outside.
type OrganizationRecord struct {
	Organization
	MemberCount int
	OwnerID     ID
	OwnerEmail  string
}
