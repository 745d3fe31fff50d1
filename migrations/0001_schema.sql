CREATE EXTENSION IF NOT EXISTS pg_trgm;

-- Columns that end in _key, and search_text, are folded in Go: the database's locale may be anything.

-- One row, about the installation as a whole.
CREATE TABLE installation (
    only_row     boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    -- Derived from the secret key, so that starting with another one is noticed.
    secret_check bytea NOT NULL,
    -- A cached credential serves only at the current version.
    credential_version bigint NOT NULL DEFAULT 0
);

-- For triggers on whatever a credential is resolved from. The version is at least the time in microseconds, so a
-- restored database never repeats one.
CREATE FUNCTION raise_credential_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE installation SET credential_version =
        greatest(credential_version + 1, (extract(epoch FROM statement_timestamp()) * 1e6)::bigint);
    RETURN NULL;
END $$;

CREATE TABLE users (
    id                uuid PRIMARY KEY,
    email             text NOT NULL,
    email_key         text NOT NULL UNIQUE,
    name              text NOT NULL,
    password_hash     text,
    email_verified    boolean NOT NULL,
    identity_verified boolean NOT NULL,
    disabled          boolean NOT NULL,
    has_mfa           boolean NOT NULL,
    platform_admin    boolean NOT NULL,
    superadmin        boolean NOT NULL,
    last_sign_in_at   timestamptz,
    created_at        timestamptz NOT NULL,
    CHECK (password_hash IS NULL OR email_verified)
);

CREATE INDEX users_disabled ON users (id) WHERE disabled;

CREATE TABLE organizations (
    id                   uuid PRIMARY KEY,
    name                 text NOT NULL,
    slug                 text NOT NULL UNIQUE,
    allow_co_owners      boolean NOT NULL,
    require_mfa          boolean NOT NULL,
    audit_retention_days integer NOT NULL CHECK (audit_retention_days >= 30),
    legal_hold           boolean NOT NULL,
    revision             integer NOT NULL,
    member_count         integer NOT NULL DEFAULT 0,
    -- Cached access serves only at the current version.
    version              bigint NOT NULL DEFAULT 0,
    structure_version    bigint NOT NULL DEFAULT 0,
    deleted_at           timestamptz,
    created_at           timestamptz NOT NULL
);

-- Every slug ever used. It has no foreign key, since it must outlive a purge.
CREATE TABLE organization_slugs (
    slug   text PRIMARY KEY,
    org_id uuid NOT NULL
);

-- The catalog's member defaults that an organization has been given once already.
CREATE TABLE applied_defaults (
    org_id uuid PRIMARY KEY REFERENCES organizations ON DELETE CASCADE,
    grants text[] NOT NULL
);

-- Whom each recent version touched, so that a cache can catch up without starting over.
CREATE TABLE version_changes (
    org_id   uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    version  bigint NOT NULL,
    previous bigint NOT NULL,
    touched  uuid[] NOT NULL,
    PRIMARY KEY (org_id, version)
);

CREATE TABLE members (
    org_id           uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id               uuid NOT NULL,
    user_id          uuid NOT NULL REFERENCES users,
    external_id      text,
    status           text NOT NULL CHECK (status IN ('active', 'suspended')),
    is_primary_owner boolean NOT NULL,
    joined_at        timestamptz NOT NULL,
    -- Copied from the user, so that one index serves a sorted or searched page of a large organization.
    name_key         text COLLATE "C" NOT NULL,
    email_key        text COLLATE "C" NOT NULL,
    search_text      text NOT NULL,
    PRIMARY KEY (org_id, id),
    UNIQUE (user_id, org_id),
    CHECK (status = 'active' OR NOT is_primary_owner)
);
CREATE UNIQUE INDEX members_one_primary_owner ON members (org_id) WHERE is_primary_owner;
CREATE UNIQUE INDEX members_by_external_id ON members (org_id, external_id) WHERE external_id IS NOT NULL;
CREATE INDEX members_by_name ON members (org_id, name_key, id);
CREATE INDEX members_by_email ON members (org_id, email_key);
CREATE INDEX members_by_joined ON members (org_id, joined_at, id);
CREATE INDEX members_suspended ON members (org_id, name_key, id) WHERE status = 'suspended';
CREATE INDEX members_search ON members USING gin (search_text gin_trgm_ops);

-- The owner role has its organization's id. That lets the plain checks below speak of it.
CREATE TABLE roles (
    org_id              uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id                  uuid NOT NULL,
    slug                text NOT NULL,
    name                text NOT NULL,
    name_key            text NOT NULL,
    description         text NOT NULL,
    builtin             boolean NOT NULL,
    is_admin            boolean NOT NULL,
    access_all_projects boolean NOT NULL,
    grants              text[] NOT NULL,
    version             integer NOT NULL,
    created_at          timestamptz NOT NULL,
    PRIMARY KEY (org_id, id),
    UNIQUE (org_id, slug),
    UNIQUE (org_id, name_key),
    CHECK ((slug = 'owner') = (id = org_id))
);

CREATE TABLE member_roles (
    org_id     uuid NOT NULL,
    member_id  uuid NOT NULL,
    role_id    uuid NOT NULL,
    expires_at timestamptz,
    reason     text NOT NULL,
    since      timestamptz NOT NULL,
    PRIMARY KEY (org_id, member_id, role_id),
    FOREIGN KEY (org_id, member_id) REFERENCES members ON DELETE CASCADE,
    FOREIGN KEY (org_id, role_id) REFERENCES roles ON DELETE CASCADE,
    CONSTRAINT owner_never_expires CHECK (role_id <> org_id OR expires_at IS NULL)
);
CREATE INDEX member_roles_by_role ON member_roles (org_id, role_id, member_id) INCLUDE (expires_at);
CREATE INDEX member_roles_ending ON member_roles (expires_at) WHERE expires_at IS NOT NULL;

CREATE TABLE teams (
    org_id      uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id          uuid NOT NULL,
    name        text NOT NULL,
    name_key    text NOT NULL,
    description text NOT NULL,
    version     integer NOT NULL,
    created_at  timestamptz NOT NULL,
    PRIMARY KEY (org_id, id),
    UNIQUE (org_id, name_key)
);

CREATE TABLE team_members (
    org_id     uuid NOT NULL,
    member_id  uuid NOT NULL,
    team_id    uuid NOT NULL,
    expires_at timestamptz,
    reason     text NOT NULL,
    since      timestamptz NOT NULL,
    PRIMARY KEY (org_id, member_id, team_id),
    FOREIGN KEY (org_id, member_id) REFERENCES members ON DELETE CASCADE,
    FOREIGN KEY (org_id, team_id) REFERENCES teams ON DELETE CASCADE
);
CREATE INDEX team_members_by_team ON team_members (org_id, team_id, member_id) INCLUDE (expires_at);
CREATE INDEX team_members_ending ON team_members (expires_at) WHERE expires_at IS NOT NULL;

CREATE TABLE team_roles (
    org_id  uuid NOT NULL,
    team_id uuid NOT NULL,
    role_id uuid NOT NULL CONSTRAINT teams_never_own CHECK (role_id <> org_id),
    since   timestamptz NOT NULL,
    PRIMARY KEY (org_id, team_id, role_id),
    FOREIGN KEY (org_id, team_id) REFERENCES teams ON DELETE CASCADE,
    FOREIGN KEY (org_id, role_id) REFERENCES roles ON DELETE CASCADE
);
CREATE INDEX team_roles_by_role ON team_roles (org_id, role_id);

CREATE TABLE projects (
    org_id     uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id         uuid NOT NULL,
    key        text NOT NULL,
    name       text NOT NULL,
    owner_id   uuid NOT NULL,
    version    integer NOT NULL,
    created_at timestamptz NOT NULL,
    PRIMARY KEY (org_id, id),
    -- Deferred, so that a purge may delete members and projects in any order.
    FOREIGN KEY (org_id, owner_id) REFERENCES members DEFERRABLE INITIALLY DEFERRED
);
CREATE UNIQUE INDEX projects_by_key ON projects (org_id, lower(key COLLATE "C"));
CREATE INDEX projects_by_owner ON projects (org_id, owner_id);

CREATE TABLE project_members (
    org_id     uuid NOT NULL,
    member_id  uuid NOT NULL,
    project_id uuid NOT NULL,
    PRIMARY KEY (org_id, member_id, project_id),
    FOREIGN KEY (org_id, member_id) REFERENCES members ON DELETE CASCADE,
    FOREIGN KEY (org_id, project_id) REFERENCES projects ON DELETE CASCADE
);
CREATE INDEX project_members_by_project ON project_members (org_id, project_id);

CREATE TABLE project_teams (
    org_id     uuid NOT NULL,
    project_id uuid NOT NULL,
    team_id    uuid NOT NULL,
    PRIMARY KEY (org_id, project_id, team_id),
    FOREIGN KEY (org_id, project_id) REFERENCES projects ON DELETE CASCADE,
    FOREIGN KEY (org_id, team_id) REFERENCES teams ON DELETE CASCADE
);
CREATE INDEX project_teams_by_team ON project_teams (org_id, team_id);

CREATE TABLE invitations (
    org_id         uuid NOT NULL REFERENCES organizations ON DELETE CASCADE,
    id             uuid NOT NULL,
    email          text NOT NULL,
    email_key      text NOT NULL,
    status         text NOT NULL CHECK (status IN ('pending', 'accepted', 'declined', 'revoked')),
    inviter_kind   text NOT NULL,
    inviter_id     uuid NOT NULL,
    inviter_name   text NOT NULL,
    delivery_error text NOT NULL,
    sent_at        timestamptz NOT NULL,
    expires_at     timestamptz NOT NULL,
    closed_at      timestamptz,
    created_at     timestamptz NOT NULL,
    PRIMARY KEY (org_id, id)
);
CREATE UNIQUE INDEX invitations_one_pending ON invitations (org_id, email_key) WHERE status = 'pending';
CREATE INDEX invitations_by_status ON invitations (org_id, status, created_at, id);

-- One link for each mail. All of them work while the invitation is pending, as mail can arrive in any order.
CREATE TABLE invitation_links (
    token_hash    bytea PRIMARY KEY,
    org_id        uuid NOT NULL,
    invitation_id uuid NOT NULL,
    sent_at       timestamptz NOT NULL,
    FOREIGN KEY (org_id, invitation_id) REFERENCES invitations ON DELETE CASCADE
);
CREATE INDEX invitation_links_by_invitation ON invitation_links (org_id, invitation_id);
CREATE INDEX invitation_links_by_time ON invitation_links (org_id, sent_at);

CREATE TABLE invitation_roles (
    org_id        uuid NOT NULL,
    invitation_id uuid NOT NULL,
    role_id       uuid NOT NULL CONSTRAINT nobody_joins_as_owner CHECK (role_id <> org_id),
    PRIMARY KEY (org_id, invitation_id, role_id),
    FOREIGN KEY (org_id, invitation_id) REFERENCES invitations ON DELETE CASCADE,
    FOREIGN KEY (org_id, role_id) REFERENCES roles ON DELETE CASCADE
);
CREATE INDEX invitation_roles_by_role ON invitation_roles (org_id, role_id);

CREATE TABLE invitation_teams (
    org_id        uuid NOT NULL,
    invitation_id uuid NOT NULL,
    team_id       uuid NOT NULL,
    PRIMARY KEY (org_id, invitation_id, team_id),
    FOREIGN KEY (org_id, invitation_id) REFERENCES invitations ON DELETE CASCADE,
    FOREIGN KEY (org_id, team_id) REFERENCES teams ON DELETE CASCADE
);
CREATE INDEX invitation_teams_by_team ON invitation_teams (org_id, team_id);

-- An uploaded list of people, between its preview and the end of sending. It is a draft: losing it loses nothing.
CREATE UNLOGGED TABLE staged_invites (
    org_id     uuid NOT NULL,
    import_id  uuid NOT NULL,
    position   integer NOT NULL,
    actor_id   uuid NOT NULL,
    file_name  text NOT NULL,
    state      text NOT NULL CHECK (state IN ('waiting', 'sent', 'skipped')),
    person     jsonb NOT NULL,
    created_at timestamptz NOT NULL,
    PRIMARY KEY (org_id, import_id, position)
);

CREATE TABLE tokens (
    id           uuid PRIMARY KEY,
    kind         text NOT NULL CHECK (kind IN ('personal', 'organization', 'service')),
    name         text NOT NULL,
    hash         bytea NOT NULL UNIQUE,
    hint         text NOT NULL,
    scopes       text[] NOT NULL,
    user_id      uuid REFERENCES users ON DELETE CASCADE,
    org_id       uuid REFERENCES organizations ON DELETE CASCADE,
    sponsor_id   uuid,
    expires_at   timestamptz,
    last_used_at timestamptz,
    created_at   timestamptz NOT NULL,
    FOREIGN KEY (org_id, sponsor_id) REFERENCES members ON DELETE SET NULL (sponsor_id),
    CHECK ((kind = 'personal') = (user_id IS NOT NULL)),
    CHECK ((kind = 'organization') = (org_id IS NOT NULL))
);
CREATE INDEX tokens_by_user ON tokens (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX tokens_by_org ON tokens (org_id, sponsor_id) WHERE org_id IS NOT NULL;

-- Deferred, so that the one row is locked last and briefly.
CREATE CONSTRAINT TRIGGER credential_version AFTER UPDATE OF name, scopes, sponsor_id, expires_at OR DELETE ON tokens
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION raise_credential_version();
CREATE CONSTRAINT TRIGGER credential_version AFTER UPDATE ON users
    INITIALLY DEFERRED FOR EACH ROW
    WHEN ((OLD.email, OLD.name, OLD.disabled, OLD.platform_admin, OLD.superadmin)
        <> (NEW.email, NEW.name, NEW.disabled, NEW.platform_admin, NEW.superadmin))
    EXECUTE FUNCTION raise_credential_version();

-- Counters for rate limits. Unlogged: a crash may forget them, and counting waits for no disk.
CREATE UNLOGGED TABLE throttles (
    key       text PRIMARY KEY,
    count     integer NOT NULL,
    resets_at timestamptz NOT NULL
);

-- Whatever the code does, an organization commits only with one primary owner who can administer it.
CREATE FUNCTION assert_primary_owner(org uuid) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (
        SELECT FROM organizations o
        WHERE o.id = org AND NOT EXISTS (
            SELECT FROM members m
            JOIN users u ON u.id = m.user_id
            JOIN member_roles r ON r.org_id = m.org_id AND r.member_id = m.id AND r.role_id = m.org_id
            WHERE m.org_id = o.id AND m.is_primary_owner AND (NOT u.disabled OR o.deleted_at IS NOT NULL))
    ) THEN
        RAISE check_violation USING MESSAGE = format('organization %s needs an active primary owner', org);
    END IF;
END $$;

CREATE FUNCTION check_primary_owner() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    CASE TG_TABLE_NAME
    WHEN 'organizations' THEN PERFORM assert_primary_owner(NEW.id);
    WHEN 'users' THEN PERFORM assert_primary_owner(org_id) FROM members WHERE user_id = NEW.id AND is_primary_owner;
    ELSE PERFORM assert_primary_owner(OLD.org_id);
    END CASE;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER primary_owner AFTER INSERT OR UPDATE OF deleted_at ON organizations
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_primary_owner();
CREATE CONSTRAINT TRIGGER primary_owner AFTER UPDATE OF disabled ON users
    INITIALLY DEFERRED FOR EACH ROW WHEN (NEW.disabled) EXECUTE FUNCTION check_primary_owner();
CREATE CONSTRAINT TRIGGER primary_owner AFTER UPDATE OR DELETE ON members
    INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.is_primary_owner) EXECUTE FUNCTION check_primary_owner();
CREATE CONSTRAINT TRIGGER primary_owner AFTER UPDATE OR DELETE ON member_roles
    INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.role_id = OLD.org_id) EXECUTE FUNCTION check_primary_owner();
