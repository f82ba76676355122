-- One script serves both databases. Each names its own types for {serial}
-- (a key that is never reused) and {bytes}, and its own table options.
-- Users' free text is kept as bytes, since PostgreSQL's text cannot hold NUL.

-- body holds the intent. The other columns serve look-ups.
CREATE TABLE slices (
    num             {serial},
    id              TEXT NOT NULL UNIQUE,
    shard           BIGINT NOT NULL,
    state           TEXT NOT NULL,
    sla_rank        BIGINT NOT NULL,
    version         BIGINT NOT NULL,
    applied         BIGINT NOT NULL,
    search          {bytes} NOT NULL,
    name            {bytes},
    idempotency_key {bytes},
    body            {bytes} NOT NULL
);
CREATE UNIQUE INDEX slices_by_key ON slices (idempotency_key) WHERE idempotency_key IS NOT NULL;
CREATE INDEX slices_by_shard ON slices (shard);
CREATE INDEX slices_by_name ON slices (name, num);
CREATE INDEX slices_by_state ON slices (state, num);
CREATE INDEX slices_by_rank ON slices (sla_rank, num);
CREATE INDEX slices_by_state_and_rank ON slices (state, sla_rank, num);
CREATE INDEX slices_unapplied ON slices (num) WHERE version > applied;

CREATE TABLE state_counts (
    state  TEXT PRIMARY KEY,
    slices BIGINT NOT NULL
) {clustered};

-- Each (PLMN, S-NSSAI) belongs to one slice.
CREATE TABLE identities (
    identity TEXT PRIMARY KEY,
    slice    BIGINT NOT NULL REFERENCES slices ON DELETE CASCADE
) {clustered};
CREATE INDEX identities_by_slice ON identities (slice);

-- Reports and models are rewritten all the time, so they have no further index.
CREATE TABLE reports (
    slice            {integer} PRIMARY KEY REFERENCES slices ON DELETE CASCADE,
    sla_rank         BIGINT NOT NULL,
    cost             DOUBLE PRECISION NOT NULL,
    equal_split_cost DOUBLE PRECISION NOT NULL,
    body             {bytes}
) {rewritten};

CREATE TABLE models (
    slice    {integer} PRIMARY KEY REFERENCES slices ON DELETE CASCADE,
    downlink {bytes},
    uplink   {bytes}
) {rewritten};

CREATE TABLE decisions (
    slice    BIGINT NOT NULL REFERENCES slices ON DELETE CASCADE,
    sequence BIGINT NOT NULL,
    body     {bytes} NOT NULL,
    PRIMARY KEY (slice, sequence)
) {clustered};

CREATE TABLE tombstones (
    id           TEXT PRIMARY KEY,
    shard        BIGINT NOT NULL,
    forget_at_us BIGINT NOT NULL
) {clustered};
CREATE INDEX tombstones_by_shard ON tombstones (shard);

CREATE TABLE settings (
    name  TEXT NOT NULL PRIMARY KEY,
    value {bytes}
);

CREATE TABLE jobs (
    num  {serial},
    id   TEXT NOT NULL UNIQUE,
    body {bytes}
);

-- An alarm outlives its slice.
CREATE TABLE alarms (
    num           {serial},
    slice_id      TEXT NOT NULL,
    domain        TEXT NOT NULL,
    kind          TEXT NOT NULL,
    cleared_at_us BIGINT,
    body          {bytes} NOT NULL
);
CREATE UNIQUE INDEX alarms_raised_once ON alarms (slice_id, domain, kind) WHERE cleared_at_us IS NULL;
CREATE INDEX alarms_open ON alarms (num, kind) WHERE cleared_at_us IS NULL;
CREATE INDEX alarms_cleared ON alarms (cleared_at_us, num) WHERE cleared_at_us IS NOT NULL;
CREATE INDEX alarms_by_slice ON alarms (slice_id, num);

CREATE TABLE subscriptions (
    num        {serial},
    id         TEXT NOT NULL UNIQUE,
    last_place BIGINT NOT NULL,
    body       {bytes} NOT NULL
);

-- place numbers one subscription's notifications, without gaps.
CREATE TABLE outbox (
    subscription BIGINT NOT NULL REFERENCES subscriptions ON DELETE CASCADE,
    place        BIGINT NOT NULL,
    notification BIGINT NOT NULL,
    body         {bytes} NOT NULL,
    PRIMARY KEY (subscription, place)
) {clustered};

CREATE TABLE last_notification (id BIGINT NOT NULL);
INSERT INTO last_notification VALUES (0);

-- A replica's leases last as long as its row. SQLite uses neither table.
CREATE TABLE replicas (
    id         TEXT PRIMARY KEY,
    expires_at TIMESTAMPTZ NOT NULL
);

CREATE TABLE leases (
    shard  BIGINT PRIMARY KEY,
    holder TEXT REFERENCES replicas ON DELETE SET NULL,
    fence  BIGINT NOT NULL
);
WITH RECURSIVE shards (shard) AS (SELECT 0 UNION ALL SELECT shard + 1 FROM shards WHERE shard < 63)
INSERT INTO leases (shard, fence) SELECT shard, 0 FROM shards;
