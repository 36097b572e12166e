-- One deletion that can still be undone.
CREATE TABLE trash_entries (
    -- The id that the deleted object had, and has again once it is restored.
    id INTEGER PRIMARY KEY,
    uuid TEXT NOT NULL,
    kind TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('kept', 'restoring', 'discarded')),
    deleted_at TEXT NOT NULL,
    deleted_by TEXT,
    -- For a part of an item or a container: who could read its holders then, as JSON.
    surroundings TEXT,
    restored_by TEXT,
    -- Why the last restore left something here.
    problem TEXT
);
CREATE INDEX trash_entries_by_age ON trash_entries (state, deleted_at);
CREATE INDEX trash_entries_by_uuid ON trash_entries (uuid);

-- The rows of `objects` and `bitstreams` that were deleted.
CREATE TABLE trashed_objects (
    id INTEGER PRIMARY KEY,
    entry_id INTEGER NOT NULL REFERENCES trash_entries (id),
    -- The object that it leaves and comes back with: its item or its container, or else itself.
    unit_id INTEGER NOT NULL,
    -- Units come back in this order. It is NULL for their parts.
    turn INTEGER,
    -- Why the unit could not come back.
    obstacle TEXT,
    uuid TEXT NOT NULL,
    kind TEXT NOT NULL,
    -- A draft has its collection in these two.
    parent_id INTEGER,
    parent_uuid TEXT,
    position INTEGER NOT NULL,
    handle TEXT,
    name TEXT,
    sort_name TEXT NOT NULL,
    revision INTEGER NOT NULL,
    last_modified TEXT NOT NULL,
    source_id INTEGER,
    imported_revision INTEGER,
    blob_id INTEGER REFERENCES blobs (id),
    format_id INTEGER REFERENCES formats (id) ON DELETE SET NULL,
    sequence_id INTEGER,
    metadata TEXT NOT NULL
);
CREATE INDEX trashed_objects_by_blob ON trashed_objects (blob_id) WHERE blob_id IS NOT NULL;
CREATE INDEX trashed_objects_by_handle ON trashed_objects (handle) WHERE handle IS NOT NULL;
CREATE INDEX trashed_objects_by_parent ON trashed_objects (parent_uuid);
CREATE INDEX trashed_objects_by_source ON trashed_objects (source_id) WHERE source_id IS NOT NULL;
CREATE INDEX trashed_objects_by_turn ON trashed_objects (entry_id, turn, id);
CREATE INDEX trashed_objects_by_unit ON trashed_objects (unit_id);
CREATE INDEX trashed_objects_by_uuid ON trashed_objects (uuid);

-- The rows of other tables that went with those objects, such as policies and relationships.
CREATE TABLE trashed_rows (
    id INTEGER PRIMARY KEY,
    entry_id INTEGER NOT NULL REFERENCES trash_entries (id),
    -- The deleted object that it waits for.
    owner_id INTEGER NOT NULL,
    kind TEXT NOT NULL,
    -- Rows come back in the order of these two. Those of stage 0 come with their owner.
    stage INTEGER NOT NULL,
    turn INTEGER NOT NULL,
    -- The UUIDs of the object that it belongs to, and of a second one that it cannot do without.
    subject TEXT NOT NULL,
    other TEXT,
    -- Its other columns, as a JSON list.
    content TEXT NOT NULL
);
CREATE INDEX trashed_rows_by_owner ON trashed_rows (owner_id);
CREATE INDEX trashed_rows_by_turn ON trashed_rows (entry_id, stage, turn, id);
CREATE INDEX trashed_links_by_other ON trashed_rows (other) WHERE stage > 0;
CREATE INDEX trashed_links_by_subject ON trashed_rows (subject) WHERE stage > 0;
CREATE INDEX trashed_versions ON trashed_rows (subject) WHERE kind = 'versions';

CREATE TRIGGER trash_keeps_blob AFTER UPDATE OF state ON blobs
WHEN NEW.state = 'dead' AND EXISTS (SELECT 1 FROM trashed_objects WHERE blob_id = NEW.id) BEGIN
    UPDATE blobs SET state = 'live' WHERE id = NEW.id;
END;

-- The objects that are yet to be erased, each with the object whose erasure was asked for.
CREATE TABLE erasures (uuid TEXT PRIMARY KEY, root TEXT NOT NULL);

-- The bytes of erased files, for as long as they are stored. Other files may share them.
CREATE TABLE erased_blobs (
    blob_id INTEGER NOT NULL REFERENCES blobs (id) ON DELETE CASCADE,
    root TEXT NOT NULL,
    PRIMARY KEY (blob_id, root)
);

-- The item that a mail tells of, so that an erasure finds the mail.
ALTER TABLE notices ADD COLUMN item TEXT;

-- The pieces of a record that is too large for one request. They wait here for the request that stores it.
CREATE TABLE staged_pieces (
    batch TEXT NOT NULL,
    number INTEGER NOT NULL,
    staged_at TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (batch, number)
);
