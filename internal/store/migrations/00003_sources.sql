-- A repository on a forge is read when due_at has come, which a push makes it
-- at once, and by one instance at a time: its owner, until held_until. Times are
-- Unix milliseconds. was_empty says that it has been seen with no branch.
CREATE TABLE forge_repositories (
    name       TEXT PRIMARY KEY,
    due_at     BIGINT NOT NULL DEFAULT 0,
    owner      TEXT NOT NULL DEFAULT '',
    held_until BIGINT NOT NULL DEFAULT 0,
    was_empty  INTEGER NOT NULL DEFAULT 0
);

-- body is JSON: how far the branch has been followed, and the statuses to set.
CREATE TABLE forge_branches (
    repository TEXT NOT NULL,
    name       TEXT NOT NULL,
    body       BLOB NOT NULL,
    PRIMARY KEY (repository, name)
);
