-- The last change to each person, group, community, collection and item. A row outlives its object.
CREATE TABLE changes (
    position INTEGER PRIMARY KEY,
    object_id INTEGER UNIQUE,
    uuid TEXT NOT NULL,
    kind TEXT NOT NULL
);
INSERT INTO changes (object_id, uuid, kind)
SELECT id, uuid, kind FROM objects WHERE kind IN ('eperson', 'group', 'community', 'collection', 'item') ORDER BY id;
INSERT INTO facts (name, value) VALUES ('lineage', lower(hex(randomblob(16))));

-- Where an object was imported from, and the digest of its record. That is empty while links of it are missing.
CREATE TABLE origins (
    object_id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    source TEXT NOT NULL,
    digest TEXT NOT NULL
);
-- Once the revision is another, the object has been changed here.
ALTER TABLE objects ADD COLUMN imported_revision INTEGER;
-- The source, and the relationship's number there.
ALTER TABLE relationships ADD COLUMN imported_as TEXT;
CREATE UNIQUE INDEX relationships_by_origin ON relationships (imported_as) WHERE imported_as IS NOT NULL;
CREATE INDEX version_histories_by_handle ON version_histories (handle);

-- The id that imported bytes came with. Others go by their key.
ALTER TABLE blobs ADD COLUMN content_id TEXT;
CREATE INDEX blobs_by_content ON blobs (content_id) WHERE content_id IS NOT NULL;

ALTER TABLE blobs ADD COLUMN sha256 TEXT;
ALTER TABLE blobs ADD COLUMN checked_at TEXT NOT NULL DEFAULT '';
ALTER TABLE blobs ADD COLUMN damage TEXT;
CREATE INDEX blobs_to_check ON blobs (checked_at) WHERE state = 'live';
CREATE INDEX damaged_blobs ON blobs (checked_at) WHERE damage IS NOT NULL;
