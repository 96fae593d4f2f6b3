-- Facts about the database itself, such as the log whose offsets it holds.
CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

-- next_offset is the first change that is not applied. Every result on the
-- topic before results_end is known to be in this database.
CREATE TABLE partitions (
    id          INTEGER PRIMARY KEY,
    next_offset BIGINT NOT NULL,
    results_end BIGINT NOT NULL
);

-- head is JSON. seq is the last result, verdict_seq the last checked commit.
CREATE TABLE models (
    name        TEXT PRIMARY KEY,
    partition   INTEGER NOT NULL,
    seq         BIGINT NOT NULL,
    verdict_seq BIGINT NOT NULL,
    head        BLOB NOT NULL
);

-- The large and seldom changed parts of a head, as JSON: kind is basis or terms.
CREATE TABLE model_details (
    model TEXT NOT NULL,
    kind  TEXT NOT NULL,
    body  BLOB NOT NULL,
    PRIMARY KEY (model, kind)
);

-- The waivers in force that have an end, in Unix milliseconds.
CREATE TABLE waiver_ends (
    model   TEXT NOT NULL,
    waiver  TEXT NOT NULL,
    ends_at BIGINT NOT NULL,
    PRIMARY KEY (model, waiver)
);

-- body is the objects under one key, as body.go packs them; class to y
-- describe the first. type_key is one type that they name, and more_types
-- the rare others, a line each.
CREATE TABLE objects (
    model      TEXT NOT NULL,
    key        TEXT NOT NULL,
    digest     BLOB NOT NULL,
    is_type    INTEGER NOT NULL,
    type_key   TEXT,
    more_types TEXT,
    class      TEXT NOT NULL,
    name       TEXT NOT NULL,
    storey     TEXT NOT NULL,
    x          DOUBLE PRECISION,
    y          DOUBLE PRECISION,
    file       BLOB,
    body       BLOB NOT NULL,
    PRIMARY KEY (model, key)
);
CREATE INDEX objects_by_type ON objects (model, type_key, key) WHERE type_key IS NOT NULL;
CREATE INDEX objects_with_more_types ON objects (model) WHERE more_types IS NOT NULL;

-- Every result, byte for byte. object_key is null on a commit's last result.
CREATE TABLE results (
    model      TEXT NOT NULL,
    seq        BIGINT NOT NULL,
    object_key TEXT,
    value      BLOB NOT NULL,
    PRIMARY KEY (model, seq)
);
CREATE INDEX results_by_object ON results (model, object_key, seq) WHERE object_key IS NOT NULL;

-- What is open. seq is the result that holds the violation as it now stands,
-- and severity is 3 for an error, 2 for a warning and 1 for info.
CREATE TABLE violations (
    model      TEXT NOT NULL,
    object_key TEXT NOT NULL,
    id         TEXT NOT NULL,
    seq        BIGINT NOT NULL,
    opened_seq BIGINT NOT NULL,
    rule       TEXT NOT NULL,
    severity   INTEGER NOT NULL,
    cause      TEXT NOT NULL,
    class      TEXT NOT NULL,
    name       TEXT NOT NULL,
    storey     TEXT NOT NULL,
    PRIMARY KEY (model, object_key, id)
) WITHOUT ROWID;
CREATE INDEX violations_by_cause ON violations (model, cause, severity, rule);

-- Each attempt that has ended, with its results first_seq to seq. touched is
-- JSON: the first objects that it added, changed and removed.
CREATE TABLE commits (
    model     TEXT NOT NULL,
    commit_id TEXT NOT NULL,
    attempt   BIGINT NOT NULL,
    applied   INTEGER NOT NULL,
    first_seq BIGINT NOT NULL,
    seq       BIGINT NOT NULL,
    touched   BLOB,
    PRIMARY KEY (model, commit_id, attempt)
);
CREATE INDEX commits_in_order ON commits (model, seq);

-- The parts of unfinished commits. Times here and below are Unix milliseconds.
CREATE TABLE parts (
    model       TEXT NOT NULL,
    commit_id   TEXT NOT NULL,
    attempt     BIGINT NOT NULL,
    part        INTEGER NOT NULL,
    received_at BIGINT NOT NULL,
    value       BLOB NOT NULL,
    PRIMARY KEY (model, commit_id, attempt, part)
);

-- What is still to be published, in the order of the changes that caused it:
-- either a model's results first_seq to last_seq, or a dead letter as JSON.
CREATE TABLE outbox (
    partition     INTEGER NOT NULL,
    change_offset BIGINT NOT NULL,
    created_at    BIGINT NOT NULL,
    model         TEXT NOT NULL,
    first_seq     BIGINT NOT NULL,
    last_seq      BIGINT NOT NULL,
    letter        BLOB,
    PRIMARY KEY (partition, change_offset)
);

-- An index of the dead-letters topic, which holds the bytes.
CREATE TABLE dead_letters (
    partition     INTEGER NOT NULL,
    change_offset BIGINT NOT NULL,
    received_at   BIGINT NOT NULL,
    key           TEXT NOT NULL,
    cause         TEXT NOT NULL,
    PRIMARY KEY (partition, change_offset)
);

-- The embedded log. It stays empty with Kafka, and so on PostgreSQL.
CREATE TABLE log (
    topic       TEXT NOT NULL,
    partition   INTEGER NOT NULL,
    position    BIGINT NOT NULL,
    appended_at BIGINT NOT NULL,
    key         BLOB,
    headers     BLOB,
    value       BLOB,
    PRIMARY KEY (topic, partition, position)
);
