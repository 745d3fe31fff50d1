-- One row for each sign-in. An API session is also the family of its refresh tokens.
CREATE TABLE sessions (
    id              uuid PRIMARY KEY,
    user_id         uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    channel         text NOT NULL CHECK (channel IN ('console', 'api')),
    token_hash      bytea UNIQUE,
    ip_address      text NOT NULL,
    user_agent      text NOT NULL,
    auth_time       timestamptz NOT NULL,
    -- A visit is impersonation when it names a user, and break-glass when it does not. Neither column is a foreign key:
    -- a visit to someone who has gone must end, not turn into the other kind.
    visit_org_id    uuid,
    visit_user_id   uuid,
    visit_ends_at   timestamptz,
    expires_at      timestamptz NOT NULL,
    last_used_at    timestamptz NOT NULL,
    created_at      timestamptz NOT NULL,
    CHECK ((visit_org_id IS NULL) = (visit_ends_at IS NULL))
);
CREATE INDEX sessions_by_user ON sessions (user_id);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

-- Console sessions are never cached, so they need no version.
CREATE CONSTRAINT TRIGGER credential_version AFTER UPDATE OF auth_time OR DELETE ON sessions
    INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.channel = 'api' AND OLD.expires_at > now() - interval '1 hour')
    EXECUTE FUNCTION raise_credential_version();

-- A used token stays until it expires, so that a second use is recognised.
CREATE TABLE refresh_tokens (
    token_hash bytea PRIMARY KEY,
    session_id uuid NOT NULL REFERENCES sessions ON DELETE CASCADE,
    org_id     uuid,
    member_id  uuid,
    used       boolean NOT NULL,
    expires_at timestamptz NOT NULL,
    FOREIGN KEY (org_id, member_id) REFERENCES members MATCH FULL ON DELETE CASCADE
);
CREATE INDEX refresh_tokens_by_session ON refresh_tokens (session_id);
CREATE INDEX refresh_tokens_by_member ON refresh_tokens (org_id, member_id) WHERE org_id IS NOT NULL;
CREATE INDEX refresh_tokens_by_expiry ON refresh_tokens (expires_at);

CREATE FUNCTION revoke_refresh_tokens() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM refresh_tokens WHERE org_id = NEW.org_id AND member_id = NEW.id;
    RETURN NULL;
END $$;

CREATE TRIGGER revoke_refresh_tokens AFTER UPDATE OF status ON members
    FOR EACH ROW WHEN (NEW.status = 'suspended') EXECUTE FUNCTION revoke_refresh_tokens();

-- Only the names of the keys that sign access tokens. Each key is derived from its name and the secret key.
CREATE TABLE signing_keys (
    id         uuid PRIMARY KEY,
    retired_at timestamptz
);
CREATE UNIQUE INDEX signing_keys_one_current ON signing_keys ((true)) WHERE retired_at IS NULL;
INSERT INTO signing_keys (id) VALUES (gen_random_uuid());

CREATE CONSTRAINT TRIGGER credential_version AFTER UPDATE OR DELETE ON signing_keys
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION raise_credential_version();

CREATE TABLE account_links (
    token_hash bytea PRIMARY KEY,
    purpose    text NOT NULL CHECK (purpose IN ('sign_up', 'password_reset', 'email_change', 'first_user')),
    user_id    uuid REFERENCES users ON DELETE CASCADE,
    email      text NOT NULL,
    name       text NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX account_links_by_user ON account_links (user_id) WHERE user_id IS NOT NULL;

-- The factor counts once users.has_mfa is set. Until then its enrolment is under way.
CREATE TABLE second_factors (
    user_id       uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    sealed_secret bytea NOT NULL,
    -- The time step of the last code accepted. No code of that step or an earlier one is accepted again.
    last_step     bigint NOT NULL
);

CREATE TABLE recovery_codes (
    user_id   uuid NOT NULL REFERENCES second_factors ON DELETE CASCADE,
    code_hash bytea NOT NULL,
    PRIMARY KEY (user_id, code_hash)
);

CREATE TABLE sso_identities (
    issuer  text NOT NULL,
    subject text NOT NULL,
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    PRIMARY KEY (issuer, subject),
    UNIQUE (user_id, issuer)
);

-- Where each person has proved who they are. Strangers' guesses from elsewhere do not keep them out there.
CREATE TABLE familiar_networks (
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    network    text NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (user_id, network)
);
