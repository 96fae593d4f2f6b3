-- All of this can be made again from the results topic and the trackers, but
-- for messages that are still to be sent. Times are Unix milliseconds.

-- target and filter are digests of the settings that the other rows depend on.
-- epoch counts owners: a write by an earlier one fails. trouble is the kind of
-- the present failure, or empty, and since is when that began or ended.
CREATE TABLE delivery_destinations (
    name       TEXT PRIMARY KEY,
    kind       TEXT NOT NULL,
    target     TEXT NOT NULL,
    filter     TEXT NOT NULL,
    epoch      BIGINT NOT NULL DEFAULT 0,
    seen_at    BIGINT NOT NULL DEFAULT 0,
    trouble    TEXT NOT NULL DEFAULT '',
    since      BIGINT NOT NULL,
    last_error TEXT NOT NULL DEFAULT '',
    not_before BIGINT NOT NULL DEFAULT 0,
    delivered  BIGINT NOT NULL DEFAULT 0,
    failed     BIGINT NOT NULL DEFAULT 0,
    dropped    BIGINT NOT NULL DEFAULT 0
);

-- Results before live_from are history: they say what is open, and are not announced.
CREATE TABLE delivery_offsets (
    destination TEXT NOT NULL,
    partition   INTEGER NOT NULL,
    next_offset BIGINT NOT NULL,
    live_from   BIGINT NOT NULL,
    PRIMARY KEY (destination, partition)
);

-- progress is JSON. settled is 0 while a commit is half read, and fault says
-- why the model's results cannot be read on.
CREATE TABLE delivery_models (
    destination TEXT NOT NULL,
    model       TEXT NOT NULL,
    settled     INTEGER NOT NULL,
    fault       TEXT NOT NULL,
    progress    BLOB NOT NULL,
    PRIMARY KEY (destination, model)
);

-- The open violations that pass the filter. entered_seq is the result that
-- brought one into its cause. Only trackers need body, the violation as JSON.
-- The two indexes share no first column: on a table that has just been filled,
-- PostgreSQL would else take the wrong one and read the whole model.
CREATE TABLE delivery_violations (
    destination TEXT NOT NULL,
    model       TEXT NOT NULL,
    id          TEXT NOT NULL,
    cause       TEXT NOT NULL,
    entered_seq BIGINT NOT NULL,
    severity    INTEGER NOT NULL,
    body        BLOB,
    PRIMARY KEY (id, destination, model)
);
CREATE INDEX delivery_violations_by_cause ON delivery_violations (cause, destination, model, entered_seq, severity);

-- Every cause that has ever passed a tracker's filter, and each model's summary.
CREATE TABLE delivery_causes (
    destination TEXT NOT NULL,
    model       TEXT NOT NULL,
    cause       TEXT NOT NULL,
    -- The last result that touched it, that commit as JSON, and why violations left in it.
    seq         BIGINT NOT NULL DEFAULT 0,
    origin      BLOB,
    reasons     TEXT NOT NULL DEFAULT '',
    -- A commit's allowance of new issues goes by its first seq, or 0 for all of
    -- history. entered_in is the last that brought in a violation; filed_in paid for the issue.
    entered_in  BIGINT NOT NULL DEFAULT 0,
    filed_in    BIGINT NOT NULL DEFAULT -1,
    place       TEXT NOT NULL DEFAULT '',
    -- intent is set before a create, and counts down the looks for an issue
    -- that must fail before there may be another.
    intent      INTEGER NOT NULL DEFAULT 0,
    ref         TEXT NOT NULL DEFAULT '',
    name        TEXT NOT NULL DEFAULT '',
    url         TEXT NOT NULL DEFAULT '',
    stamp_seq   BIGINT NOT NULL DEFAULT 0,
    stamp_state TEXT NOT NULL DEFAULT '',
    -- dirty says that the tracker may differ. refusal is why it turned this one down.
    dirty       INTEGER NOT NULL DEFAULT 1,
    turn        INTEGER NOT NULL DEFAULT 0,
    attempts    INTEGER NOT NULL DEFAULT 0,
    due_at      BIGINT NOT NULL DEFAULT 0,
    refusal     TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (destination, model, cause)
);
CREATE INDEX delivery_causes_to_do ON delivery_causes (destination, attempts, turn) WHERE dirty = 1;

-- What a chat or a webhook is still to get. refused_after is the destination's
-- count of deliveries when it first turned this one down.
CREATE TABLE delivery_messages (
    destination   TEXT NOT NULL,
    id            BIGINT NOT NULL,
    model         TEXT NOT NULL,
    seq           BIGINT NOT NULL,
    body          BLOB NOT NULL,
    attempts      INTEGER NOT NULL DEFAULT 0,
    due_at        BIGINT NOT NULL DEFAULT 0,
    refusal       TEXT NOT NULL DEFAULT '',
    refused_after BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (destination, id)
);
CREATE INDEX delivery_messages_refused ON delivery_messages (destination) WHERE refusal <> '';
