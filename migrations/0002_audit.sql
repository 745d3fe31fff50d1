-- The log refers to no other table: it outlives the people that it names, and the platform's log belongs to no organization.

CREATE TABLE audit_heads (
    org_id    uuid PRIMARY KEY,
    seq       bigint NOT NULL,
    hash      bytea,
    last_at   timestamptz,
    base_seq  bigint NOT NULL,
    base_hash bytea,
    broken_at bigint NOT NULL,
    signature bytea
);

CREATE TABLE audit_events (
    org_id             uuid NOT NULL,
    seq                bigint NOT NULL,
    id                 uuid NOT NULL,
    source             text NOT NULL,
    actor_kind         text NOT NULL,
    actor_id           text NOT NULL,
    actor_name         text NOT NULL,
    actor_email        text NOT NULL,
    impersonator_id    text NOT NULL,
    impersonator_name  text NOT NULL,
    impersonator_email text NOT NULL,
    reporter_id        text NOT NULL,
    reporter_name      text NOT NULL,
    action             text NOT NULL,
    resource_type      text NOT NULL,
    resource_id        text NOT NULL,
    resource_label     text NOT NULL,
    -- json, not jsonb, which would rewrite the bytes that were hashed.
    before             json,
    after              json,
    reason             text NOT NULL,
    ip_address         text NOT NULL,
    user_agent         text NOT NULL,
    request_id         text NOT NULL,
    channel            text NOT NULL,
    approval_status    text,
    approval_metadata  json,
    retention_days     integer NOT NULL,
    created_at         timestamptz NOT NULL,
    search_text        text NOT NULL,
    hash               bytea NOT NULL,
    PRIMARY KEY (org_id, seq)
);
CREATE INDEX audit_events_by_id ON audit_events (org_id, id);
-- What these include lets two filters be counted together without reading the table.
CREATE INDEX audit_events_by_actor ON audit_events (org_id, actor_id, seq) INCLUDE (action, resource_type, source);
CREATE INDEX audit_events_by_action ON audit_events (org_id, action, seq) INCLUDE (resource_type, source);
CREATE INDEX audit_events_by_resource_type ON audit_events (org_id, resource_type, seq);
CREATE INDEX audit_events_by_resource ON audit_events (org_id, resource_id, seq) INCLUDE (resource_type);
CREATE INDEX audit_events_of_host ON audit_events (org_id, seq) WHERE source = 'host';
CREATE INDEX audit_events_by_time ON audit_events (org_id, created_at, seq);
CREATE INDEX audit_events_search ON audit_events USING gin (search_text gin_trgm_ops);

-- Everyone who appears in a log, as last seen, so that its filter offers people who have since gone.
CREATE TABLE audit_actors (
    org_id      uuid NOT NULL,
    actor_id    text NOT NULL,
    kind        text NOT NULL,
    name        text NOT NULL,
    email       text NOT NULL,
    search_text text NOT NULL,
    PRIMARY KEY (org_id, actor_id)
);

-- How many events each value of a filter matches, so that a long log is not counted on each view.
CREATE TABLE audit_tallies (
    org_id uuid NOT NULL REFERENCES audit_heads ON DELETE CASCADE,
    facet  text NOT NULL,
    value  text NOT NULL,
    events bigint NOT NULL,
    PRIMARY KEY (org_id, facet, value)
) WITH (fillfactor = 70);

-- The signed outcome of the last verification of each log.
CREATE TABLE audit_checkpoints (
    org_id     uuid PRIMARY KEY REFERENCES audit_heads ON DELETE CASCADE,
    seq        bigint NOT NULL,
    hash       bytea,
    first_bad  bigint NOT NULL,
    problem    text NOT NULL,
    checked_at timestamptz NOT NULL,
    signature  bytea
);

-- Only retention and the purge delete, and they say so with SET LOCAL orgdesk.audit_retention = 'on'.
CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'DELETE' AND current_setting('orgdesk.audit_retention', true) = 'on' THEN
        RETURN NULL;
    END IF;
    RAISE insufficient_privilege USING MESSAGE = format('the audit log is append-only: %s refused', TG_OP);
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_events
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();
