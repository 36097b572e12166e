-- A token is shown once, and kept as its SHA-256.
CREATE TABLE api_tokens (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    person_id INTEGER NOT NULL REFERENCES people (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    digest TEXT NOT NULL UNIQUE,
    is_read_only INTEGER NOT NULL,
    created_at TEXT NOT NULL,
    expires_at TEXT NOT NULL,
    last_used_on TEXT,
    UNIQUE (person_id, name)
);

-- A file that comes in several requests. It goes by its blob's key, and lapses with that blob.
CREATE TABLE uploads (
    blob_id INTEGER PRIMARY KEY REFERENCES blobs (id) ON DELETE CASCADE,
    person_id INTEGER NOT NULL REFERENCES people (id) ON DELETE CASCADE,
    -- Each step raises it, so that of two requests only one goes on.
    revision INTEGER NOT NULL,
    expires_at TEXT NOT NULL,
    progress TEXT NOT NULL
);
CREATE INDEX uploads_by_person ON uploads (person_id);
