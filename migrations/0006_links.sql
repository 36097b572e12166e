-- Entity types are in config/entities.toml, under the ids that they had here.
DROP TABLE entity_types;

-- The type is one of config/entities.toml.
CREATE TABLE relationships (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    type_id INTEGER NOT NULL,
    revision INTEGER NOT NULL DEFAULT 1
);

-- A relationship as one of its two items has it.
CREATE TABLE relationship_ends (
    relationship_id INTEGER NOT NULL REFERENCES relationships (id) ON DELETE CASCADE,
    is_left INTEGER NOT NULL,
    item_id INTEGER NOT NULL REFERENCES items (id) ON DELETE CASCADE,
    label TEXT NOT NULL,
    place INTEGER NOT NULL,
    -- False while the other item is a version that is not the current one. Such an end takes no place.
    is_shown INTEGER NOT NULL,
    -- The name variant that this item gives the other.
    other_name TEXT,
    PRIMARY KEY (relationship_id, is_left)
) WITHOUT ROWID;
CREATE INDEX relationship_ends_by_item ON relationship_ends (item_id, label, place);
CREATE TRIGGER relationship_loses_an_end AFTER DELETE ON relationship_ends BEGIN
    DELETE FROM relationships WHERE id = OLD.relationship_id;
END;

-- Of all that the item lends to others. Only when it changes are they indexed again.
ALTER TABLE items ADD COLUMN lent_digest TEXT NOT NULL DEFAULT '';
-- A later version is in the archive.
ALTER TABLE items ADD COLUMN is_superseded INTEGER NOT NULL DEFAULT 0;

CREATE TABLE version_histories (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    -- The first version's. Each later one adds its number, and no number is given twice.
    handle TEXT NOT NULL,
    last_number INTEGER NOT NULL
);

CREATE TABLE versions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    history_id INTEGER NOT NULL REFERENCES version_histories (id) ON DELETE CASCADE,
    item_id INTEGER NOT NULL UNIQUE REFERENCES items (id) ON DELETE CASCADE,
    number INTEGER NOT NULL,
    created TEXT NOT NULL,
    summary TEXT,
    -- Relationships above this id were made after the version was begun.
    last_relationship INTEGER NOT NULL DEFAULT 0,
    UNIQUE (history_id, number)
);

-- The parts of a new version that is not archived yet. Each takes its original's policies when it is.
CREATE TABLE version_copies (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    original_id INTEGER REFERENCES objects (id) ON DELETE SET NULL,
    -- False once the depositor has chosen other readers.
    keeps_readers INTEGER NOT NULL DEFAULT 1
);
CREATE INDEX version_copies_by_original ON version_copies (original_id);

-- A row outlives its item, since the DOI does.
CREATE TABLE dois (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    doi TEXT NOT NULL UNIQUE,
    item_id INTEGER UNIQUE REFERENCES items (id) ON DELETE SET NULL,
    is_open INTEGER NOT NULL DEFAULT 0,
    is_registered INTEGER NOT NULL DEFAULT 0,
    revision INTEGER NOT NULL DEFAULT 1,
    sent_revision INTEGER NOT NULL DEFAULT 0,
    -- Of the last request to DataCite. It is empty while the outcome of one is unknown, and NULL before any.
    sent_digest TEXT
);

-- Every item that OAI-PMH has ever offered. One that is offered no more is reported as deleted.
CREATE TABLE oai_records (
    id INTEGER PRIMARY KEY,
    handle TEXT NOT NULL UNIQUE,
    is_live INTEGER NOT NULL,
    datestamp TEXT NOT NULL,
    -- The ids of its collections, as JSON.
    places TEXT NOT NULL
);
CREATE INDEX oai_records_by_date ON oai_records (datestamp);

CREATE TRIGGER item_is_deleted BEFORE DELETE ON items BEGIN
    UPDATE oai_records SET is_live = 0, datestamp = strftime('%Y-%m-%dT%H:%M:%SZ', 'now') WHERE id = OLD.id AND is_live = 1;
    UPDATE dois SET is_open = 0, revision = revision + 1 WHERE item_id = OLD.id;
    INSERT INTO jobs (kind, subject, run_after) SELECT 'register_doi', id, '1' FROM dois WHERE item_id = OLD.id ON CONFLICT DO NOTHING;
END;

CREATE INDEX policies_by_start ON policies (start_date) WHERE start_date IS NOT NULL;
CREATE INDEX policies_by_end ON policies (end_date) WHERE end_date IS NOT NULL;

-- The file that a thumbnail was made from. Its policies decide who reads the thumbnail.
ALTER TABLE objects ADD COLUMN source_id INTEGER REFERENCES objects (id) ON DELETE CASCADE;
CREATE INDEX objects_by_source ON objects (source_id) WHERE source_id IS NOT NULL;
CREATE INDEX derived_files_by_bundle ON objects (parent_id) WHERE source_id IS NOT NULL;
-- A job made the bundle, and no client has asked for one of its name.
ALTER TABLE bundles ADD COLUMN is_automatic INTEGER NOT NULL DEFAULT 0;

-- The files whose text has been read, and its words.
CREATE TABLE file_texts (
    id INTEGER PRIMARY KEY REFERENCES bitstreams (id) ON DELETE CASCADE
);
CREATE VIRTUAL TABLE file_words USING fts5 (stems, forms, content = '', contentless_delete = 1, tokenize = 'ascii');
CREATE TRIGGER file_text_is_removed AFTER DELETE ON file_texts BEGIN
    DELETE FROM file_words WHERE rowid = OLD.id;
END;
CREATE TRIGGER file_needs_no_jobs AFTER DELETE ON bitstreams BEGIN
    DELETE FROM jobs WHERE kind IN ('make_thumbnail', 'extract_text') AND subject = OLD.id;
END;

-- Each lane of jobs has a component and a timer of its own.
ALTER TABLE jobs ADD COLUMN lane TEXT NOT NULL DEFAULT 'general';
DROP INDEX jobs_by_turn;
CREATE INDEX jobs_by_turn ON jobs (lane, run_after);

-- A run of a script. A job works on it, and `state` is what one step leaves for the next.
CREATE TABLE processes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    script TEXT NOT NULL,
    parameters TEXT NOT NULL,
    person_id INTEGER REFERENCES people (id) ON DELETE SET NULL,
    is_scheduled INTEGER NOT NULL,
    -- The object that it works in.
    scope_id INTEGER,
    status TEXT NOT NULL,
    created_at TEXT NOT NULL,
    started_at TEXT,
    ended_at TEXT,
    step INTEGER NOT NULL DEFAULT 0,
    state TEXT,
    log TEXT NOT NULL DEFAULT ''
);
CREATE INDEX processes_by_person ON processes (person_id);
CREATE INDEX processes_by_scope ON processes (scope_id, status);

CREATE TABLE process_files (
    id INTEGER PRIMARY KEY REFERENCES bitstreams (id) ON DELETE CASCADE,
    process_id INTEGER NOT NULL REFERENCES processes (id),
    file_type TEXT NOT NULL
);
CREATE INDEX process_files_by_process ON process_files (process_id);

ALTER TABLE harvests ADD COLUMN has_failed INTEGER NOT NULL DEFAULT 0;
ALTER TABLE harvests ADD COLUMN message TEXT;
ALTER TABLE harvests ADD COLUMN started_at TEXT;
ALTER TABLE harvests ADD COLUMN harvested_at TEXT;
-- The source's datestamp from which the next harvest asks.
ALTER TABLE harvests ADD COLUMN since TEXT;
-- When the settings were saved, or the last harvest was started. The schedule counts from it.
ALTER TABLE harvests ADD COLUMN touched_at TEXT NOT NULL DEFAULT '';
UPDATE harvests SET touched_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now');

CREATE TABLE harvested_items (
    id INTEGER PRIMARY KEY REFERENCES items (id) ON DELETE CASCADE,
    collection_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    identifier TEXT NOT NULL,
    -- Of the record as it last came.
    digest TEXT NOT NULL,
    -- The process that last saw it at the source.
    seen_by INTEGER NOT NULL,
    needs_files INTEGER NOT NULL,
    UNIQUE (collection_id, identifier)
);
CREATE INDEX harvested_items_without_files ON harvested_items (collection_id, id) WHERE needs_files = 1;

-- The only files that a harvest may replace or remove.
CREATE TABLE harvested_files (
    id INTEGER PRIMARY KEY REFERENCES bitstreams (id) ON DELETE CASCADE
);
