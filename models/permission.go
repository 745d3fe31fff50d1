package models

// PermissionKey names a permission as "resource:action".
type PermissionKey string

// ResourceScope says where the things of a resource live.
type ResourceScope string

const (
	ScopeOrganization ResourceScope = "organization"
	ScopeProject      ResourceScope = "project"
	// ScopePersonal things answer to their own owner alone; no role or bypass reaches them.
	ScopePersonal ResourceScope = "personal"
)

// Reservation keeps a permission for one kind of holder, and so out of every editable role.
type Reservation int

const (
	Unreserved Reservation = iota
	ForOwners
	ForPrimaryOwner
	ForServiceTokens
)

// Permission is one entry of the catalog.
type Permission struct {
	Key         PermissionKey
	Resource    string
	Action      string
	Scope       ResourceScope
	Ownable     bool
	Reserved    Reservation
	Description string // a verb phrase: "invite people"
}

// IsRead reports whether a read-only credential may hold the permission.
func (p *Permission) IsRead() bool { return p.Action == "read" }

// IsOwnerOnly reports whether only an owner in person may hold the permission.
func (p *Permission) IsOwnerOnly() bool {
	return p.Reserved == ForOwners || p.Reserved == ForPrimaryOwner
}

// WhyNotGrantable says why no role can list the permission, or "" if one can.
func (p *Permission) WhyNotGrantable() string {
	switch {
	case p.Scope == ScopePersonal:
		return "is personal: only the thing's own owner passes, whatever their roles"
	case p.IsOwnerOnly():
		return "is for owners only"
	case p.Reserved == ForServiceTokens:
		return "is for service tokens only"
	}
	return ""
}

// Phrase names the permission in plain words and by its key.
func (p *Permission) Phrase() string { return p.Description + " (" + string(p.Key) + ")" }

// Resource is a group of permissions: one row of the role editor.
type Resource struct {
	Name        string
	Label       string
	Description string
	Scope       ResourceScope
	Builtin     bool
	Permissions []*Permission
}
