-- The schema that the migrations make in SQLite, for reading and review. Carrel does not run this file.
-- It leaves out `migrations`, the table in which Carrel records those that it has applied.
-- To rewrite it: UPDATE_SCHEMA=1 cargo test -p carrel-platform --test schema

CREATE TABLE access_conditions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    object_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    group_id INTEGER REFERENCES groups (id) ON DELETE SET NULL,
    name TEXT NOT NULL,
    description TEXT,
    start_date TEXT,
    end_date TEXT
);
CREATE INDEX access_conditions_by_group ON access_conditions (group_id);
CREATE INDEX access_conditions_by_object ON access_conditions (object_id);
CREATE TRIGGER audit_lost_condition AFTER DELETE ON access_conditions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.object_id, 'accessConditions',
        json_array(OLD.name, OLD.start_date, OLD.end_date), NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.object_id);
END;
CREATE TRIGGER audit_new_condition AFTER INSERT ON access_conditions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.object_id, 'accessConditions',
        NULL, json_array(NEW.name, NEW.start_date, NEW.end_date);
END;

CREATE TABLE alerts (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    content TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 1
);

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
CREATE TRIGGER audit_lost_token AFTER DELETE ON api_tokens FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.person_id, 'apiTokens', json_array(OLD.name), NULL;
END;
CREATE TRIGGER audit_new_token AFTER INSERT ON api_tokens FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.person_id, 'apiTokens', NULL, json_array(NEW.name);
END;

CREATE TABLE audit_entries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    object TEXT NOT NULL,
    kind TEXT NOT NULL,
    -- The item of a bundle or a file, or the container of a logo, a template or a role's group.
    holder TEXT,
    action TEXT NOT NULL,
    changed_at TEXT NOT NULL,
    person TEXT,
    token TEXT,
    job TEXT,
    request TEXT,
    changes TEXT NOT NULL
);
CREATE INDEX audit_entries_by_holder ON audit_entries (holder) WHERE holder IS NOT NULL;
CREATE INDEX audit_entries_by_object ON audit_entries (object);

CREATE TABLE audit_notes (object_id INTEGER NOT NULL, aspect TEXT NOT NULL, old_value TEXT, new_value TEXT);
CREATE INDEX audit_notes_by_object ON audit_notes (object_id);

CREATE TABLE bitstreams (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    blob_id INTEGER NOT NULL REFERENCES blobs (id),
    format_id INTEGER NOT NULL REFERENCES formats (id),
    sequence_id INTEGER
);
CREATE INDEX bitstreams_by_blob ON bitstreams (blob_id);
CREATE INDEX bitstreams_by_format ON bitstreams (format_id);
CREATE TRIGGER audit_format AFTER UPDATE OF format_id ON bitstreams FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'format',
        json_array((SELECT short_description FROM formats WHERE id = OLD.format_id)),
        json_array((SELECT short_description FROM formats WHERE id = NEW.format_id))
        WHERE OLD.format_id IS DISTINCT FROM NEW.format_id;
END;
CREATE TRIGGER audit_lost_file AFTER DELETE ON bitstreams FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.id, 'md5', json_array((SELECT md5 FROM blobs WHERE id = OLD.blob_id)), NULL;
END;
CREATE TRIGGER audit_new_file AFTER INSERT ON bitstreams FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'md5', NULL, json_array((SELECT md5 FROM blobs WHERE id = NEW.blob_id));
END;
CREATE TRIGGER blob_loses_last_bitstream AFTER DELETE ON bitstreams BEGIN
    UPDATE blobs SET state = 'dead', touched_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now')
    WHERE id = OLD.blob_id AND NOT EXISTS (SELECT 1 FROM bitstreams WHERE blob_id = OLD.blob_id);
END;
CREATE TRIGGER file_needs_no_jobs AFTER DELETE ON bitstreams BEGIN
    DELETE FROM jobs WHERE kind IN ('make_thumbnail', 'extract_text') AND subject = OLD.id;
END;

CREATE TABLE blobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    store TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('pending', 'live', 'dead')),
    size INTEGER NOT NULL DEFAULT 0,
    md5 TEXT,
    upload_id TEXT,
    touched_at TEXT NOT NULL
, content_id TEXT, sha256 TEXT, checked_at TEXT NOT NULL DEFAULT '', damage TEXT);
CREATE INDEX blobs_by_content ON blobs (content_id) WHERE content_id IS NOT NULL;
CREATE INDEX blobs_to_check ON blobs (checked_at) WHERE state = 'live';
CREATE INDEX blobs_to_sweep ON blobs (touched_at) WHERE state <> 'live';
CREATE INDEX damaged_blobs ON blobs (checked_at) WHERE damage IS NOT NULL;
CREATE TRIGGER trash_keeps_blob AFTER UPDATE OF state ON blobs
WHEN NEW.state = 'dead' AND EXISTS (SELECT 1 FROM trashed_objects WHERE blob_id = NEW.id) BEGIN
    UPDATE blobs SET state = 'live' WHERE id = NEW.id;
END;

CREATE TABLE bundles (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    primary_bitstream_id INTEGER REFERENCES objects (id) ON DELETE SET NULL
, is_automatic INTEGER NOT NULL DEFAULT 0);
CREATE INDEX bundles_by_primary ON bundles (primary_bitstream_id);
CREATE TRIGGER audit_bundle AFTER UPDATE OF primary_bitstream_id ON bundles FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'primaryBitstream',
        json_array((SELECT uuid FROM objects WHERE id = OLD.primary_bitstream_id)),
        json_array((SELECT uuid FROM objects WHERE id = NEW.primary_bitstream_id))
        WHERE OLD.primary_bitstream_id IS DISTINCT FROM NEW.primary_bitstream_id;
END;

CREATE TABLE changes (
    position INTEGER PRIMARY KEY,
    object_id INTEGER UNIQUE,
    uuid TEXT NOT NULL,
    kind TEXT NOT NULL
);

CREATE TABLE cohort_places (
    container_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    cohort_id INTEGER NOT NULL REFERENCES cohorts (id) ON DELETE CASCADE,
    PRIMARY KEY (container_id, cohort_id)
) WITHOUT ROWID;
CREATE INDEX cohort_places_by_cohort ON cohort_places (cohort_id);

CREATE TABLE cohorts (
    id INTEGER PRIMARY KEY,
    signature TEXT NOT NULL UNIQUE,
    class TEXT NOT NULL,
    size INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX cohorts_by_class ON cohorts (class);

CREATE TABLE container_tree (
    ancestor_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    descendant_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    depth INTEGER NOT NULL,
    PRIMARY KEY (ancestor_id, depth, descendant_id)
);
CREATE INDEX container_tree_upward ON container_tree (descendant_id, depth, ancestor_id);

CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL);

CREATE TABLE deleted_containers (id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE);
CREATE TRIGGER audit_lost_container AFTER INSERT ON deleted_containers FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT id, 'object', json_array(name, uuid, kind, parent_id), NULL FROM objects WHERE id = NEW.id;
    INSERT INTO audit_notes SELECT id, 'metadata', metadata, NULL FROM objects WHERE id = NEW.id;
END;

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
, work_digest TEXT, text_hashes TEXT NOT NULL DEFAULT '');
CREATE TRIGGER audit_new_doi AFTER INSERT ON dois FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'doi', NULL, json_array(NEW.doi) WHERE NEW.item_id IS NOT NULL;
END;

CREATE TABLE erased_blobs (
    blob_id INTEGER NOT NULL REFERENCES blobs (id) ON DELETE CASCADE,
    root TEXT NOT NULL,
    PRIMARY KEY (blob_id, root)
);

CREATE TABLE erasures (uuid TEXT PRIMARY KEY, root TEXT NOT NULL);

CREATE TABLE extracted_texts (
    id INTEGER PRIMARY KEY REFERENCES file_texts (id) ON DELETE CASCADE,
    deflated BLOB NOT NULL
);

CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);

CREATE TABLE file_texts (
    id INTEGER PRIMARY KEY REFERENCES bitstreams (id) ON DELETE CASCADE
, item_id INTEGER, cohort TEXT, analysis TEXT NOT NULL DEFAULT '');
CREATE INDEX file_texts_by_item ON file_texts (item_id, cohort);
CREATE TRIGGER file_text_is_removed AFTER DELETE ON file_texts BEGIN
    DELETE FROM file_words WHERE rowid = OLD.id;
END;

CREATE VIRTUAL TABLE file_words USING fts5 (stems, forms, content = '', contentless_delete = 1, tokenize = 'ascii');

CREATE TABLE filter_sizes (filter TEXT PRIMARY KEY, size INTEGER NOT NULL) WITHOUT ROWID;

CREATE TABLE formats (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    short_description TEXT NOT NULL UNIQUE,
    description TEXT,
    mimetype TEXT,
    support_level TEXT NOT NULL,
    internal INTEGER NOT NULL,
    extensions TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 1
);

CREATE TABLE groups (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    name TEXT NOT NULL UNIQUE,
    permanent INTEGER NOT NULL,
    -- The part that the group has in its parent, a community or a collection.
    role TEXT,
    people INTEGER NOT NULL DEFAULT 0,
    subgroups INTEGER NOT NULL DEFAULT 0
);
CREATE TRIGGER audit_group AFTER UPDATE OF name ON groups FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'name',
        json_array(OLD.name), json_array(NEW.name)
        WHERE OLD.name IS DISTINCT FROM NEW.name;
END;

CREATE TABLE harvested_files (
    id INTEGER PRIMARY KEY REFERENCES bitstreams (id) ON DELETE CASCADE
);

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

CREATE TABLE harvests (
    collection_id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    harvest_type TEXT NOT NULL,
    source TEXT NOT NULL,
    set_id TEXT,
    format TEXT NOT NULL
, has_failed INTEGER NOT NULL DEFAULT 0, message TEXT, started_at TEXT, harvested_at TEXT, since TEXT, touched_at TEXT NOT NULL DEFAULT '');
CREATE TRIGGER audit_lost_harvest AFTER DELETE ON harvests FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.collection_id, 'harvests',
        json_array(OLD.harvest_type, OLD.source, OLD.set_id, OLD.format), NULL;
END;
CREATE TRIGGER audit_new_harvest AFTER INSERT ON harvests FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.collection_id, 'harvests',
        NULL, json_array(NEW.harvest_type, NEW.source, NEW.set_id, NEW.format);
END;

CREATE TABLE items (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    state TEXT NOT NULL,
    discoverable INTEGER NOT NULL,
    submitter_id INTEGER REFERENCES objects (id) ON DELETE SET NULL,
    last_sequence INTEGER NOT NULL DEFAULT 0
, lent_digest TEXT NOT NULL DEFAULT '', is_superseded INTEGER NOT NULL DEFAULT 0);
CREATE INDEX items_by_submitter ON items (submitter_id);
CREATE TRIGGER audit_item AFTER UPDATE OF state, discoverable, is_superseded ON items FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'state',
        json_array(OLD.state), json_array(NEW.state)
        WHERE OLD.state IS DISTINCT FROM NEW.state;
    INSERT INTO audit_notes SELECT NEW.id, 'discoverable',
        json_array(OLD.discoverable), json_array(NEW.discoverable)
        WHERE OLD.discoverable IS DISTINCT FROM NEW.discoverable;
    INSERT INTO audit_notes SELECT NEW.id, 'superseded',
        json_array(OLD.is_superseded), json_array(NEW.is_superseded)
        WHERE OLD.is_superseded IS DISTINCT FROM NEW.is_superseded;
END;
CREATE TRIGGER audit_new_item AFTER INSERT ON items FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'state', NULL, json_array(NEW.state);
    INSERT INTO audit_notes SELECT NEW.id, 'discoverable', NULL, json_array(NEW.discoverable);
END;
CREATE TRIGGER item_is_deleted BEFORE DELETE ON items BEGIN
    UPDATE oai_records SET is_live = 0, datestamp = strftime('%Y-%m-%dT%H:%M:%SZ', 'now') WHERE id = OLD.id AND is_live = 1;
    UPDATE dois SET is_open = 0, revision = revision + 1 WHERE item_id = OLD.id;
    INSERT INTO jobs (kind, subject, run_after) SELECT 'register_doi', id, '1' FROM dois WHERE item_id = OLD.id ON CONFLICT DO NOTHING;
END;

CREATE TABLE jobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    subject INTEGER NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    run_after TEXT NOT NULL,
    last_error TEXT, lane TEXT NOT NULL DEFAULT 'general', progress TEXT,
    UNIQUE (kind, subject)
);
CREATE INDEX jobs_by_turn ON jobs (lane, run_after);

CREATE TABLE known_words (word TEXT PRIMARY KEY) WITHOUT ROWID;

CREATE TABLE listing_terms (
    term_id INTEGER NOT NULL,
    listing_id INTEGER NOT NULL REFERENCES listings (id) ON DELETE CASCADE, container_filter TEXT,
    PRIMARY KEY (term_id, listing_id)
) WITHOUT ROWID;
CREATE INDEX listing_terms_by_listing ON listing_terms (listing_id);
CREATE INDEX listing_terms_of_containers ON listing_terms (container_filter) WHERE container_filter IS NOT NULL;
CREATE TRIGGER term_gains_a_listing AFTER INSERT ON listing_terms BEGIN
    UPDATE terms SET size = size + 1 WHERE id = NEW.term_id;
END;
CREATE TRIGGER term_loses_a_listing AFTER DELETE ON listing_terms BEGIN
    UPDATE terms SET size = size - 1 WHERE id = OLD.term_id;
END;
CREATE TRIGGER term_loses_last_listing AFTER DELETE ON listing_terms BEGIN
    DELETE FROM terms WHERE id = OLD.term_id AND NOT EXISTS (SELECT 1 FROM listing_terms WHERE term_id = OLD.term_id);
END;

CREATE VIRTUAL TABLE listing_text USING fts5 (
    high, medium, low, forms, fields,
    content = '', contentless_delete = 1, tokenize = "ascii tokenchars '_'"
);

CREATE TABLE listings (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    cohort_id INTEGER NOT NULL
, packed_terms TEXT NOT NULL DEFAULT '', digest TEXT NOT NULL DEFAULT '');
CREATE INDEX listings_by_cohort ON listings (cohort_id);
CREATE TRIGGER listing_changes_cohort AFTER UPDATE OF cohort_id ON listings BEGIN
    UPDATE cohorts SET size = size + 1 WHERE id = NEW.cohort_id;
    UPDATE cohorts SET size = size - 1 WHERE id = OLD.cohort_id;
    DELETE FROM cohorts WHERE id = OLD.cohort_id AND size = 0;
END;
CREATE TRIGGER listing_is_added AFTER INSERT ON listings BEGIN
    UPDATE cohorts SET size = size + 1 WHERE id = NEW.cohort_id;
END;
CREATE TRIGGER listing_is_removed AFTER DELETE ON listings BEGIN
    UPDATE cohorts SET size = size - 1 WHERE id = OLD.cohort_id;
    DELETE FROM cohorts WHERE id = OLD.cohort_id AND size = 0;
    DELETE FROM listing_text WHERE rowid = OLD.id;
END;

CREATE TABLE mappings (
    item_id INTEGER NOT NULL REFERENCES items (id) ON DELETE CASCADE,
    collection_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    PRIMARY KEY (item_id, collection_id)
);
CREATE INDEX mappings_by_collection ON mappings (collection_id, item_id);
CREATE TRIGGER audit_changed_mapping AFTER UPDATE ON mappings FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'mappedCollections',
        json_array((SELECT uuid FROM objects WHERE id = OLD.collection_id)), NULL;
    INSERT INTO audit_notes SELECT NEW.item_id, 'mappedCollections',
        NULL, json_array((SELECT uuid FROM objects WHERE id = NEW.collection_id));
END;
CREATE TRIGGER audit_lost_mapping AFTER DELETE ON mappings FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'mappedCollections',
        json_array((SELECT uuid FROM objects WHERE id = OLD.collection_id)), NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.collection_id);
END;
CREATE TRIGGER audit_new_mapping AFTER INSERT ON mappings FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'mappedCollections',
        NULL, json_array((SELECT uuid FROM objects WHERE id = NEW.collection_id));
END;

CREATE TABLE members (
    group_id INTEGER NOT NULL REFERENCES groups (id) ON DELETE CASCADE,
    member_kind TEXT NOT NULL,
    member_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    PRIMARY KEY (group_id, member_kind, member_id)
);
CREATE INDEX members_upward ON members (member_id, group_id);
CREATE TRIGGER audit_lost_member AFTER DELETE ON members FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.group_id, 'members',
        json_array((SELECT uuid FROM objects WHERE id = OLD.member_id)), NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.member_id);
END;
CREATE TRIGGER audit_new_member AFTER INSERT ON members FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.group_id, 'members',
        NULL, json_array((SELECT uuid FROM objects WHERE id = NEW.member_id));
END;
CREATE TRIGGER member_joins AFTER INSERT ON members BEGIN
    UPDATE groups SET people = people + (NEW.member_kind = 'eperson'), subgroups = subgroups + (NEW.member_kind = 'group')
    WHERE id = NEW.group_id;
END;
CREATE TRIGGER member_leaves AFTER DELETE ON members BEGIN
    UPDATE groups SET people = people - (OLD.member_kind = 'eperson'), subgroups = subgroups - (OLD.member_kind = 'group')
    WHERE id = OLD.group_id;
END;

CREATE TABLE metadata_fields (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    schema_id INTEGER NOT NULL REFERENCES metadata_schemas (id) ON DELETE CASCADE,
    element TEXT NOT NULL,
    qualifier TEXT,
    -- The whole name, such as dc.date.issued.
    name TEXT NOT NULL UNIQUE,
    scope_note TEXT,
    revision INTEGER NOT NULL DEFAULT 1
);
CREATE INDEX metadata_fields_by_schema ON metadata_fields (schema_id);

CREATE TABLE metadata_schemas (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    prefix TEXT NOT NULL UNIQUE,
    namespace TEXT NOT NULL UNIQUE,
    revision INTEGER NOT NULL DEFAULT 1
);

CREATE TABLE notices (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    person_id INTEGER NOT NULL REFERENCES people (id) ON DELETE CASCADE,
    content TEXT NOT NULL
, item TEXT);
CREATE INDEX notices_by_person ON notices (person_id);

CREATE TABLE oai_records (
    id INTEGER PRIMARY KEY,
    handle TEXT NOT NULL UNIQUE,
    is_live INTEGER NOT NULL,
    datestamp TEXT NOT NULL,
    -- The ids of its collections, as JSON.
    places TEXT NOT NULL
, digest TEXT, all_places TEXT);
CREATE INDEX oai_records_by_date ON oai_records (datestamp);

CREATE TABLE objects (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    parent_id INTEGER REFERENCES objects (id) ON DELETE CASCADE,
    -- The nearest community or collection, and item, at or above the object: what ADMIN is inherited from.
    container_id INTEGER,
    item_id INTEGER,
    -- The place among a bundle's files.
    position INTEGER NOT NULL DEFAULT 0,
    handle TEXT UNIQUE,
    name TEXT,
    sort_name TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 1,
    last_modified TEXT NOT NULL,
    metadata TEXT NOT NULL
, source_id INTEGER REFERENCES objects (id) ON DELETE CASCADE, imported_revision INTEGER);
CREATE INDEX derived_files_by_bundle ON objects (parent_id) WHERE source_id IS NOT NULL;
CREATE INDEX objects_by_name ON objects (kind, sort_name);
CREATE INDEX objects_by_parent ON objects (parent_id, kind, position);
CREATE INDEX objects_by_source ON objects (source_id) WHERE source_id IS NOT NULL;
CREATE TRIGGER audit_lost_object BEFORE DELETE ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.id, 'object',
        json_array(OLD.name, OLD.uuid, OLD.kind, coalesce(OLD.item_id, OLD.parent_id)), NULL
        WHERE NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = OLD.id);
    INSERT INTO audit_notes SELECT OLD.id, 'metadata',
        OLD.metadata, NULL
        WHERE NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = OLD.id);
END;
CREATE TRIGGER audit_metadata AFTER UPDATE OF metadata ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'metadata', OLD.metadata, NEW.metadata WHERE OLD.metadata <> NEW.metadata;
END;
CREATE TRIGGER audit_new_object AFTER INSERT ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'object', NULL, json_array(NEW.name);
    INSERT INTO audit_notes SELECT NEW.id, 'parent',
        NULL, json_array((SELECT uuid FROM objects WHERE id = coalesce(NEW.parent_id, NEW.container_id)));
    INSERT INTO audit_notes SELECT NEW.id, 'handle', NULL, json_array(NEW.handle) WHERE NEW.handle IS NOT NULL;
END;
CREATE TRIGGER audit_place AFTER UPDATE OF parent_id, container_id, handle ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'parent',
        json_array((SELECT uuid FROM objects WHERE id = CASE OLD.kind WHEN 'item' THEN OLD.container_id ELSE OLD.parent_id END)),
        json_array((SELECT uuid FROM objects WHERE id = CASE NEW.kind WHEN 'item' THEN NEW.container_id ELSE NEW.parent_id END))
        WHERE (OLD.parent_id IS DISTINCT FROM NEW.parent_id OR NEW.kind = 'item')
        AND NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = NEW.id);
    INSERT INTO audit_notes SELECT NEW.id, 'handle',
        json_array(OLD.handle), json_array(NEW.handle)
        WHERE OLD.handle IS DISTINCT FROM NEW.handle;
END;
CREATE TRIGGER text_is_moved AFTER UPDATE OF parent_id, container_id, item_id ON objects FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL, item_id = NEW.item_id WHERE id = NEW.id;
END;

CREATE TABLE origins (
    object_id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    source TEXT NOT NULL,
    digest TEXT NOT NULL
);

CREATE TABLE people (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    email TEXT NOT NULL UNIQUE,
    netid TEXT UNIQUE,
    can_log_in INTEGER NOT NULL,
    require_certificate INTEGER NOT NULL,
    self_registered INTEGER NOT NULL,
    last_active TEXT,
    password_hash TEXT,
    -- Signs this person's tokens. Clearing it ends all their logins.
    session_key TEXT
, last_login_number INTEGER NOT NULL DEFAULT 0, first_valid_login INTEGER NOT NULL DEFAULT 0, kept_login INTEGER);
CREATE TRIGGER audit_person AFTER UPDATE OF email, netid, can_log_in, require_certificate, password_hash ON people FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'email',
        json_array(OLD.email), json_array(NEW.email)
        WHERE OLD.email IS DISTINCT FROM NEW.email;
    INSERT INTO audit_notes SELECT NEW.id, 'netid',
        json_array(OLD.netid), json_array(NEW.netid)
        WHERE OLD.netid IS DISTINCT FROM NEW.netid;
    INSERT INTO audit_notes SELECT NEW.id, 'canLogIn',
        json_array(OLD.can_log_in), json_array(NEW.can_log_in)
        WHERE OLD.can_log_in IS DISTINCT FROM NEW.can_log_in;
    INSERT INTO audit_notes SELECT NEW.id, 'requireCertificate',
        json_array(OLD.require_certificate), json_array(NEW.require_certificate)
        WHERE OLD.require_certificate IS DISTINCT FROM NEW.require_certificate;
    INSERT INTO audit_notes SELECT NEW.id, 'password',
        NULL, json_array('changed')
        WHERE OLD.password_hash IS DISTINCT FROM NEW.password_hash;
END;

CREATE TABLE policies (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    object_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    action TEXT NOT NULL,
    principal_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    start_date TEXT,
    end_date TEXT,
    policy_type TEXT,
    name TEXT,
    description TEXT
);
CREATE INDEX policies_by_end ON policies (end_date) WHERE end_date IS NOT NULL;
CREATE INDEX policies_by_object ON policies (object_id, action, principal_id, start_date, end_date);
CREATE INDEX policies_by_principal ON policies (principal_id, action);
CREATE INDEX policies_by_start ON policies (start_date) WHERE start_date IS NOT NULL;
CREATE INDEX policies_given_directly ON policies (principal_id) WHERE coalesce(policy_type, '') IN ('', 'TYPE_CUSTOM');
CREATE TRIGGER audit_changed_policy AFTER UPDATE ON policies FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.object_id, 'policies',
        json_array(OLD.action, (SELECT uuid FROM objects WHERE id = OLD.principal_id), OLD.start_date, OLD.end_date, OLD.name, OLD.description),
        NULL;
    INSERT INTO audit_notes SELECT NEW.object_id, 'policies',
        NULL,
        json_array(NEW.action, (SELECT uuid FROM objects WHERE id = NEW.principal_id), NEW.start_date, NEW.end_date, NEW.name, NEW.description);
END;
CREATE TRIGGER audit_lost_policy AFTER DELETE ON policies FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.object_id, 'policies',
        json_array(OLD.action, (SELECT uuid FROM objects WHERE id = OLD.principal_id), OLD.start_date, OLD.end_date, OLD.name, OLD.description),
        NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.object_id) AND EXISTS (SELECT 1 FROM objects WHERE id = OLD.principal_id);
END;
CREATE TRIGGER audit_new_policy AFTER INSERT ON policies FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.object_id, 'policies',
        NULL,
        json_array(NEW.action, (SELECT uuid FROM objects WHERE id = NEW.principal_id), NEW.start_date, NEW.end_date, NEW.name, NEW.description);
END;
CREATE TRIGGER text_gains_a_policy AFTER INSERT ON policies FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL WHERE id = NEW.object_id;
    UPDATE file_texts SET cohort = NULL
        WHERE NEW.action = 'ADMIN' AND item_id = (SELECT item_id FROM objects WHERE id = NEW.object_id);
END;
CREATE TRIGGER text_has_a_policy_changed AFTER UPDATE ON policies FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL WHERE id IN (OLD.object_id, NEW.object_id);
    UPDATE file_texts SET cohort = NULL
        WHERE 'ADMIN' IN (OLD.action, NEW.action)
            AND item_id IN (SELECT item_id FROM objects WHERE id IN (OLD.object_id, NEW.object_id));
END;
CREATE TRIGGER text_loses_a_policy AFTER DELETE ON policies FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL WHERE id = OLD.object_id;
    UPDATE file_texts SET cohort = NULL
        WHERE OLD.action = 'ADMIN' AND item_id = (SELECT item_id FROM objects WHERE id = OLD.object_id);
END;

CREATE TABLE process_files (
    id INTEGER PRIMARY KEY REFERENCES bitstreams (id) ON DELETE CASCADE,
    process_id INTEGER NOT NULL REFERENCES processes (id),
    file_type TEXT NOT NULL
);
CREATE INDEX process_files_by_process ON process_files (process_id);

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

CREATE TABLE rates (
    minute INTEGER NOT NULL,
    client TEXT NOT NULL,
    requests INTEGER NOT NULL,
    is_over INTEGER NOT NULL,
    PRIMARY KEY (minute, client)
) WITHOUT ROWID;

CREATE TABLE registrations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    email TEXT NOT NULL,
    wants_account INTEGER NOT NULL,
    requested_from TEXT NOT NULL,
    requested_at TEXT NOT NULL,
    person_id INTEGER REFERENCES people (id) ON DELETE CASCADE,
    token_hash TEXT UNIQUE
);
CREATE INDEX registrations_by_age ON registrations (requested_at);
CREATE INDEX registrations_by_client ON registrations (requested_from);
CREATE INDEX registrations_by_email ON registrations (email);
CREATE INDEX registrations_by_person ON registrations (person_id);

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
CREATE TRIGGER audit_changed_relationship AFTER UPDATE ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'relationships',
        json_array(OLD.relationship_id, OLD.label, OLD.place, OLD.other_name), NULL;
    INSERT INTO audit_notes SELECT NEW.item_id, 'relationships',
        NULL, json_array(NEW.relationship_id, NEW.label, NEW.place, NEW.other_name);
END;
CREATE TRIGGER audit_lost_relationship AFTER DELETE ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'relationships',
        json_array(OLD.relationship_id, OLD.label, OLD.place, OLD.other_name), NULL;
END;
CREATE TRIGGER audit_new_relationship AFTER INSERT ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'relationships',
        NULL, json_array(NEW.relationship_id, NEW.label, NEW.place, NEW.other_name);
    INSERT INTO audit_notes SELECT own.item_id, 'relatedItems', NULL, json_array(own.relationship_id, o.uuid)
        FROM relationship_ends own, relationship_ends other, objects o
        WHERE own.relationship_id = NEW.relationship_id AND other.relationship_id = NEW.relationship_id
        AND other.is_left <> own.is_left AND o.id = other.item_id;
END;
CREATE TRIGGER audit_related_item AFTER UPDATE OF item_id ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT item_id, 'relatedItems',
        json_array(relationship_id, (SELECT uuid FROM objects WHERE id = OLD.item_id)),
        json_array(relationship_id, (SELECT uuid FROM objects WHERE id = NEW.item_id))
        FROM relationship_ends WHERE relationship_id = NEW.relationship_id AND is_left <> NEW.is_left;
    INSERT INTO audit_notes SELECT NEW.item_id, 'relatedItems', NULL, json_array(e.relationship_id, o.uuid)
        FROM relationship_ends e, objects o
        WHERE e.relationship_id = NEW.relationship_id AND e.is_left <> NEW.is_left AND o.id = e.item_id
        AND OLD.item_id <> NEW.item_id;
END;
CREATE TRIGGER relationship_loses_an_end AFTER DELETE ON relationship_ends BEGIN
    DELETE FROM relationships WHERE id = OLD.relationship_id;
END;

CREATE TABLE relationships (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    type_id INTEGER NOT NULL,
    revision INTEGER NOT NULL DEFAULT 1
, imported_as TEXT);
CREATE UNIQUE INDEX relationships_by_origin ON relationships (imported_as) WHERE imported_as IS NOT NULL;

CREATE TABLE shared_settings (
    name TEXT NOT NULL,
    digest TEXT NOT NULL,
    first_seen TEXT NOT NULL,
    last_seen TEXT NOT NULL,
    PRIMARY KEY (name, digest)
) WITHOUT ROWID;

CREATE TABLE sort_keys (
    listing_id INTEGER NOT NULL REFERENCES listings (id) ON DELETE CASCADE,
    field TEXT NOT NULL,
    key TEXT NOT NULL,
    PRIMARY KEY (listing_id, field)
) WITHOUT ROWID;
CREATE INDEX sort_keys_in_order ON sort_keys (field, key);

CREATE TABLE staged_pieces (
    batch TEXT NOT NULL,
    number INTEGER NOT NULL,
    staged_at TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (batch, number)
);

CREATE TABLE submissions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    item_id INTEGER NOT NULL UNIQUE REFERENCES items (id) ON DELETE CASCADE
);

CREATE TABLE tasks (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    submission_id INTEGER NOT NULL UNIQUE REFERENCES submissions (id) ON DELETE CASCADE,
    step TEXT NOT NULL,
    group_id INTEGER NOT NULL REFERENCES groups (id) ON DELETE CASCADE,
    owner_id INTEGER REFERENCES people (id) ON DELETE SET NULL
);
CREATE INDEX tasks_by_group ON tasks (group_id);
CREATE INDEX tasks_by_owner ON tasks (owner_id);
CREATE TRIGGER audit_lost_task AFTER DELETE ON tasks FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT item_id, 'tasks',
        json_array(OLD.step, (SELECT uuid FROM objects WHERE id = OLD.owner_id)), NULL
        FROM submissions WHERE id = OLD.submission_id;
END;
CREATE TRIGGER audit_new_task AFTER INSERT ON tasks FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT item_id, 'tasks',
        NULL, json_array(NEW.step, (SELECT uuid FROM objects WHERE id = NEW.owner_id))
        FROM submissions WHERE id = NEW.submission_id;
END;

CREATE TABLE terms (
    id INTEGER PRIMARY KEY,
    filter TEXT NOT NULL,
    key TEXT NOT NULL,
    label TEXT NOT NULL,
    authority TEXT NOT NULL, size INTEGER NOT NULL DEFAULT 0,
    UNIQUE (filter, key, label, authority)
);
CREATE INDEX terms_by_authority ON terms (filter, authority) WHERE authority <> '';
CREATE INDEX terms_by_size ON terms (filter, size);
CREATE TRIGGER filter_gains_a_term AFTER INSERT ON terms BEGIN
    INSERT INTO filter_sizes (filter, size) VALUES (NEW.filter, 1) ON CONFLICT (filter) DO UPDATE SET size = size + 1;
END;
CREATE TRIGGER filter_loses_a_term AFTER DELETE ON terms BEGIN
    UPDATE filter_sizes SET size = size - 1 WHERE filter = OLD.filter;
END;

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
CREATE INDEX trashed_links_by_other ON trashed_rows (other) WHERE stage > 0;
CREATE INDEX trashed_links_by_subject ON trashed_rows (subject) WHERE stage > 0;
CREATE INDEX trashed_rows_by_owner ON trashed_rows (owner_id);
CREATE INDEX trashed_rows_by_turn ON trashed_rows (entry_id, stage, turn, id);
CREATE INDEX trashed_versions ON trashed_rows (subject) WHERE kind = 'versions';

CREATE TABLE uploads (
    blob_id INTEGER PRIMARY KEY REFERENCES blobs (id) ON DELETE CASCADE,
    person_id INTEGER NOT NULL REFERENCES people (id) ON DELETE CASCADE,
    -- Each step raises it, so that of two requests only one goes on.
    revision INTEGER NOT NULL,
    expires_at TEXT NOT NULL,
    progress TEXT NOT NULL
);
CREATE INDEX uploads_by_person ON uploads (person_id);

CREATE TABLE usage (
    object_id INTEGER NOT NULL REFERENCES objects (id) ON DELETE CASCADE,
    event TEXT NOT NULL,
    month TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (object_id, event, month)
) WITHOUT ROWID;

CREATE TABLE version_copies (
    id INTEGER PRIMARY KEY REFERENCES objects (id) ON DELETE CASCADE,
    original_id INTEGER REFERENCES objects (id) ON DELETE SET NULL,
    -- False once the depositor has chosen other readers.
    keeps_readers INTEGER NOT NULL DEFAULT 1
);
CREATE INDEX version_copies_by_original ON version_copies (original_id);

CREATE TABLE version_histories (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    -- The first version's. Each later one adds its number, and no number is given twice.
    handle TEXT NOT NULL,
    last_number INTEGER NOT NULL
);
CREATE INDEX version_histories_by_handle ON version_histories (handle);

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
CREATE TRIGGER audit_new_version AFTER INSERT ON versions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'version', NULL, json_array(NEW.number);
END;
CREATE TRIGGER audit_version AFTER UPDATE OF summary ON versions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'versionSummary',
        json_array(OLD.summary), json_array(NEW.summary)
        WHERE OLD.summary IS DISTINCT FROM NEW.summary;
END;
