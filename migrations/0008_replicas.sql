-- About how many requests each client has made in this minute. A client is a hash, and is forgotten a minute later.
CREATE TABLE rates (
    minute INTEGER NOT NULL,
    client TEXT NOT NULL,
    requests INTEGER NOT NULL,
    is_over INTEGER NOT NULL,
    PRIMARY KEY (minute, client)
) WITHOUT ROWID;

-- The values, as digests, with which replicas have been seen to run.
CREATE TABLE shared_settings (
    name TEXT NOT NULL,
    digest TEXT NOT NULL,
    first_seen TEXT NOT NULL,
    last_seen TEXT NOT NULL,
    PRIMARY KEY (name, digest)
) WITHOUT ROWID;
