-- The schema that the migrations make in PostgreSQL, for reading and review. Carrel does not run this file.
-- To rewrite it: UPDATE_SCHEMA=1 pytest --postgresql tests/operations/test_schema.py

CREATE TABLE access_conditions (
    id bigint NOT NULL,
    object_id bigint NOT NULL,
    group_id bigint,
    name text COLLATE "C" NOT NULL,
    description text COLLATE "C",
    start_date text COLLATE "C",
    end_date text COLLATE "C",
    CONSTRAINT access_conditions_group_id_fkey FOREIGN KEY (group_id) REFERENCES groups(id) ON DELETE SET NULL,
    CONSTRAINT access_conditions_object_id_fkey FOREIGN KEY (object_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT access_conditions_pkey PRIMARY KEY (id)
);
CREATE INDEX access_conditions_by_group ON access_conditions USING btree (group_id);
CREATE INDEX access_conditions_by_object ON access_conditions USING btree (object_id);
CREATE TRIGGER audit_lost_condition AFTER DELETE ON access_conditions FOR EACH ROW EXECUTE FUNCTION audit_lost_condition();
CREATE TRIGGER audit_new_condition AFTER INSERT ON access_conditions FOR EACH ROW EXECUTE FUNCTION audit_new_condition();
CREATE TRIGGER gets_an_id BEFORE INSERT ON access_conditions FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE alerts (
    id bigint NOT NULL,
    content text COLLATE "C" NOT NULL,
    revision bigint NOT NULL DEFAULT 1,
    CONSTRAINT alerts_id_check CHECK (id = 1),
    CONSTRAINT alerts_pkey PRIMARY KEY (id)
);

CREATE TABLE api_tokens (
    id bigint NOT NULL,
    person_id bigint NOT NULL,
    name text COLLATE "C" NOT NULL,
    digest text COLLATE "C" NOT NULL,
    is_read_only bigint NOT NULL,
    created_at text COLLATE "C" NOT NULL,
    expires_at text COLLATE "C" NOT NULL,
    last_used_on text COLLATE "C",
    CONSTRAINT api_tokens_digest_key UNIQUE (digest),
    CONSTRAINT api_tokens_person_id_fkey FOREIGN KEY (person_id) REFERENCES people(id) ON DELETE CASCADE,
    CONSTRAINT api_tokens_person_id_name_key UNIQUE (person_id, name),
    CONSTRAINT api_tokens_pkey PRIMARY KEY (id)
);
CREATE TRIGGER audit_lost_token AFTER DELETE ON api_tokens FOR EACH ROW EXECUTE FUNCTION audit_lost_token();
CREATE TRIGGER audit_new_token AFTER INSERT ON api_tokens FOR EACH ROW EXECUTE FUNCTION audit_new_token();
CREATE TRIGGER gets_an_id BEFORE INSERT ON api_tokens FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE audit_entries (
    id bigint NOT NULL,
    object text COLLATE "C" NOT NULL,
    kind text COLLATE "C" NOT NULL,
    holder text COLLATE "C",
    action text COLLATE "C" NOT NULL,
    changed_at text COLLATE "C" NOT NULL,
    person text COLLATE "C",
    token text COLLATE "C",
    job text COLLATE "C",
    request text COLLATE "C",
    changes text COLLATE "C" NOT NULL,
    CONSTRAINT audit_entries_pkey PRIMARY KEY (id)
);
CREATE INDEX audit_entries_by_holder ON audit_entries USING btree (holder) WHERE holder IS NOT NULL;
CREATE INDEX audit_entries_by_object ON audit_entries USING btree (object);
CREATE TRIGGER gets_an_id BEFORE INSERT ON audit_entries FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE audit_notes (
    object_id bigint NOT NULL,
    aspect text COLLATE "C" NOT NULL,
    old_value text COLLATE "C",
    new_value text COLLATE "C"
);
CREATE INDEX audit_notes_by_object ON audit_notes USING btree (object_id);

CREATE TABLE bitstreams (
    id bigint NOT NULL,
    blob_id bigint NOT NULL,
    format_id bigint NOT NULL,
    sequence_id bigint,
    CONSTRAINT bitstreams_blob_id_fkey FOREIGN KEY (blob_id) REFERENCES blobs(id),
    CONSTRAINT bitstreams_format_id_fkey FOREIGN KEY (format_id) REFERENCES formats(id),
    CONSTRAINT bitstreams_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT bitstreams_pkey PRIMARY KEY (id)
);
CREATE INDEX bitstreams_by_blob ON bitstreams USING btree (blob_id);
CREATE INDEX bitstreams_by_format ON bitstreams USING btree (format_id);
CREATE TRIGGER audit_format AFTER UPDATE OF format_id ON bitstreams FOR EACH ROW EXECUTE FUNCTION audit_format();
CREATE TRIGGER audit_lost_file AFTER DELETE ON bitstreams FOR EACH ROW EXECUTE FUNCTION audit_lost_file();
CREATE TRIGGER audit_new_file AFTER INSERT ON bitstreams FOR EACH ROW EXECUTE FUNCTION audit_new_file();
CREATE TRIGGER file_is_deleted AFTER DELETE ON bitstreams FOR EACH ROW EXECUTE FUNCTION file_is_deleted();

CREATE TABLE blobs (
    id bigint NOT NULL,
    key text COLLATE "C" NOT NULL,
    store text COLLATE "C" NOT NULL,
    state text COLLATE "C" NOT NULL,
    size bigint NOT NULL DEFAULT 0,
    md5 text COLLATE "C",
    upload_id text COLLATE "C",
    touched_at text COLLATE "C" NOT NULL,
    content_id text COLLATE "C",
    sha256 text COLLATE "C",
    checked_at text COLLATE "C" NOT NULL DEFAULT ''::text,
    damage text COLLATE "C",
    CONSTRAINT blobs_key_key UNIQUE (key),
    CONSTRAINT blobs_pkey PRIMARY KEY (id),
    CONSTRAINT blobs_state_check CHECK (state = ANY (ARRAY['pending'::text, 'live'::text, 'dead'::text]))
);
CREATE INDEX blobs_by_content ON blobs USING btree (content_id) WHERE content_id IS NOT NULL;
CREATE INDEX blobs_to_check ON blobs USING btree (checked_at) WHERE state = 'live'::text;
CREATE INDEX blobs_to_sweep ON blobs USING btree (touched_at) WHERE state <> 'live'::text;
CREATE INDEX damaged_blobs ON blobs USING btree (checked_at) WHERE damage IS NOT NULL;
CREATE TRIGGER gets_an_id BEFORE INSERT ON blobs FOR EACH ROW EXECUTE FUNCTION give_new_id();
CREATE TRIGGER trash_keeps_blob BEFORE UPDATE OF state ON blobs FOR EACH ROW WHEN (new.state = 'dead'::text) EXECUTE FUNCTION trash_keeps_blob();

CREATE TABLE bundles (
    id bigint NOT NULL,
    primary_bitstream_id bigint,
    is_automatic bigint NOT NULL DEFAULT 0,
    CONSTRAINT bundles_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT bundles_pkey PRIMARY KEY (id),
    CONSTRAINT bundles_primary_bitstream_id_fkey FOREIGN KEY (primary_bitstream_id) REFERENCES objects(id) ON DELETE SET NULL
);
CREATE INDEX bundles_by_primary ON bundles USING btree (primary_bitstream_id);
CREATE TRIGGER audit_bundle AFTER UPDATE OF primary_bitstream_id ON bundles FOR EACH ROW EXECUTE FUNCTION audit_bundle();

CREATE TABLE changes (
    position bigint NOT NULL,
    object_id bigint,
    uuid text COLLATE "C" NOT NULL,
    kind text COLLATE "C" NOT NULL,
    CONSTRAINT changes_object_id_key UNIQUE (object_id),
    CONSTRAINT changes_pkey PRIMARY KEY ("position")
);
CREATE TRIGGER change_gets_a_position BEFORE INSERT ON changes FOR EACH ROW EXECUTE FUNCTION change_gets_a_position();

CREATE TABLE cohort_places (
    container_id bigint NOT NULL,
    cohort_id bigint NOT NULL,
    CONSTRAINT cohort_places_cohort_id_fkey FOREIGN KEY (cohort_id) REFERENCES cohorts(id) ON DELETE CASCADE,
    CONSTRAINT cohort_places_container_id_fkey FOREIGN KEY (container_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT cohort_places_pkey PRIMARY KEY (container_id, cohort_id)
);
CREATE INDEX cohort_places_by_cohort ON cohort_places USING btree (cohort_id);

CREATE TABLE cohorts (
    id bigint NOT NULL,
    signature text COLLATE "C" NOT NULL,
    class text COLLATE "C" NOT NULL,
    size bigint NOT NULL DEFAULT 0,
    CONSTRAINT cohorts_pkey PRIMARY KEY (id)
);
CREATE INDEX cohorts_by_class ON cohorts USING btree (class);
CREATE INDEX cohorts_by_signature ON cohorts USING hash (signature);
CREATE TRIGGER cohort_gets_an_id BEFORE INSERT ON cohorts FOR EACH ROW EXECUTE FUNCTION cohort_gets_an_id();

CREATE TABLE container_tree (
    ancestor_id bigint NOT NULL,
    descendant_id bigint NOT NULL,
    depth bigint NOT NULL,
    CONSTRAINT container_tree_ancestor_id_fkey FOREIGN KEY (ancestor_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT container_tree_descendant_id_fkey FOREIGN KEY (descendant_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT container_tree_pkey PRIMARY KEY (ancestor_id, depth, descendant_id)
);
CREATE INDEX container_tree_upward ON container_tree USING btree (descendant_id, depth, ancestor_id);

CREATE TABLE counters (
    name text COLLATE "C" NOT NULL,
    value bigint NOT NULL,
    CONSTRAINT counters_pkey PRIMARY KEY (name)
);

CREATE TABLE deleted_containers (
    id bigint NOT NULL,
    CONSTRAINT deleted_containers_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT deleted_containers_pkey PRIMARY KEY (id)
);
CREATE TRIGGER audit_lost_container AFTER INSERT ON deleted_containers FOR EACH ROW EXECUTE FUNCTION audit_lost_container();

CREATE TABLE dois (
    id bigint NOT NULL,
    doi text COLLATE "C" NOT NULL,
    item_id bigint,
    is_open bigint NOT NULL DEFAULT 0,
    is_registered bigint NOT NULL DEFAULT 0,
    revision bigint NOT NULL DEFAULT 1,
    sent_revision bigint NOT NULL DEFAULT 0,
    sent_digest text COLLATE "C",
    work_digest text COLLATE "C",
    text_hashes text COLLATE "C" NOT NULL DEFAULT ''::text,
    CONSTRAINT dois_doi_key UNIQUE (doi),
    CONSTRAINT dois_item_id_fkey FOREIGN KEY (item_id) REFERENCES items(id) ON DELETE SET NULL,
    CONSTRAINT dois_item_id_key UNIQUE (item_id),
    CONSTRAINT dois_pkey PRIMARY KEY (id)
);
CREATE TRIGGER audit_new_doi AFTER INSERT ON dois FOR EACH ROW EXECUTE FUNCTION audit_new_doi();
CREATE TRIGGER gets_an_id BEFORE INSERT ON dois FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE erased_blobs (
    blob_id bigint NOT NULL,
    root text COLLATE "C" NOT NULL,
    CONSTRAINT erased_blobs_blob_id_fkey FOREIGN KEY (blob_id) REFERENCES blobs(id) ON DELETE CASCADE,
    CONSTRAINT erased_blobs_pkey PRIMARY KEY (blob_id, root)
);

CREATE TABLE erasures (
    uuid text COLLATE "C" NOT NULL,
    root text COLLATE "C" NOT NULL,
    CONSTRAINT erasures_pkey PRIMARY KEY (uuid)
);

CREATE TABLE extracted_texts (
    id bigint NOT NULL,
    deflated bytea NOT NULL,
    CONSTRAINT extracted_texts_id_fkey FOREIGN KEY (id) REFERENCES file_texts(id) ON DELETE CASCADE,
    CONSTRAINT extracted_texts_pkey PRIMARY KEY (id)
);

CREATE TABLE facts (
    name text COLLATE "C" NOT NULL,
    value text COLLATE "C" NOT NULL,
    CONSTRAINT facts_pkey PRIMARY KEY (name)
);

CREATE TABLE file_texts (
    id bigint NOT NULL,
    item_id bigint,
    cohort text COLLATE "C",
    analysis text COLLATE "C" NOT NULL DEFAULT ''::text,
    CONSTRAINT file_texts_id_fkey FOREIGN KEY (id) REFERENCES bitstreams(id) ON DELETE CASCADE,
    CONSTRAINT file_texts_pkey PRIMARY KEY (id)
);
CREATE INDEX file_texts_by_item ON file_texts USING btree (item_id, cohort);
CREATE TRIGGER file_text_is_removed AFTER DELETE ON file_texts FOR EACH ROW EXECUTE FUNCTION file_text_is_removed();

CREATE TABLE file_words (
    rowid bigint NOT NULL,
    stems text,
    forms text,
    words tsvector GENERATED ALWAYS AS (distinct_words(stems || forms)) STORED,
    CONSTRAINT file_words_pkey PRIMARY KEY (rowid)
);
CREATE INDEX file_words_by_word ON file_words USING gin (words);
CREATE TRIGGER file_words_are_replaced BEFORE INSERT ON file_words FOR EACH ROW EXECUTE FUNCTION file_words_are_replaced();

CREATE TABLE filter_sizes (
    filter text COLLATE "C" NOT NULL,
    size bigint NOT NULL,
    CONSTRAINT filter_sizes_pkey PRIMARY KEY (filter)
);

CREATE TABLE formats (
    id bigint NOT NULL,
    short_description text COLLATE "C" NOT NULL,
    description text COLLATE "C",
    mimetype text COLLATE "C",
    support_level text COLLATE "C" NOT NULL,
    internal bigint NOT NULL,
    extensions text COLLATE "C" NOT NULL,
    revision bigint NOT NULL DEFAULT 1,
    CONSTRAINT formats_pkey PRIMARY KEY (id),
    CONSTRAINT formats_short_description_key UNIQUE (short_description)
);
CREATE TRIGGER gets_an_id BEFORE INSERT ON formats FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE groups (
    id bigint NOT NULL,
    name text COLLATE "C" NOT NULL,
    permanent bigint NOT NULL,
    role text COLLATE "C",
    people bigint NOT NULL DEFAULT 0,
    subgroups bigint NOT NULL DEFAULT 0,
    CONSTRAINT groups_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT groups_name_key UNIQUE (name),
    CONSTRAINT groups_pkey PRIMARY KEY (id)
);
CREATE TRIGGER audit_group AFTER UPDATE OF name ON groups FOR EACH ROW EXECUTE FUNCTION audit_group();

CREATE TABLE harvested_files (
    id bigint NOT NULL,
    CONSTRAINT harvested_files_id_fkey FOREIGN KEY (id) REFERENCES bitstreams(id) ON DELETE CASCADE,
    CONSTRAINT harvested_files_pkey PRIMARY KEY (id)
);

CREATE TABLE harvested_items (
    id bigint NOT NULL,
    collection_id bigint NOT NULL,
    identifier text COLLATE "C" NOT NULL,
    digest text COLLATE "C" NOT NULL,
    seen_by bigint NOT NULL,
    needs_files bigint NOT NULL,
    CONSTRAINT harvested_items_collection_id_fkey FOREIGN KEY (collection_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT harvested_items_collection_id_identifier_key UNIQUE (collection_id, identifier),
    CONSTRAINT harvested_items_id_fkey FOREIGN KEY (id) REFERENCES items(id) ON DELETE CASCADE,
    CONSTRAINT harvested_items_pkey PRIMARY KEY (id)
);
CREATE INDEX harvested_items_without_files ON harvested_items USING btree (collection_id, id) WHERE needs_files = 1;

CREATE TABLE harvests (
    collection_id bigint NOT NULL,
    harvest_type text COLLATE "C" NOT NULL,
    source text COLLATE "C" NOT NULL,
    set_id text COLLATE "C",
    format text COLLATE "C" NOT NULL,
    has_failed bigint NOT NULL DEFAULT 0,
    message text COLLATE "C",
    started_at text COLLATE "C",
    harvested_at text COLLATE "C",
    since text COLLATE "C",
    touched_at text COLLATE "C" NOT NULL DEFAULT ''::text,
    CONSTRAINT harvests_collection_id_fkey FOREIGN KEY (collection_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT harvests_pkey PRIMARY KEY (collection_id)
);
CREATE TRIGGER audit_lost_harvest AFTER DELETE ON harvests FOR EACH ROW EXECUTE FUNCTION audit_lost_harvest();
CREATE TRIGGER audit_new_harvest AFTER INSERT ON harvests FOR EACH ROW EXECUTE FUNCTION audit_new_harvest();

CREATE TABLE items (
    id bigint NOT NULL,
    state text COLLATE "C" NOT NULL,
    discoverable bigint NOT NULL,
    submitter_id bigint,
    last_sequence bigint NOT NULL DEFAULT 0,
    lent_digest text COLLATE "C" NOT NULL DEFAULT ''::text,
    is_superseded bigint NOT NULL DEFAULT 0,
    CONSTRAINT items_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT items_pkey PRIMARY KEY (id),
    CONSTRAINT items_submitter_id_fkey FOREIGN KEY (submitter_id) REFERENCES objects(id) ON DELETE SET NULL
);
CREATE INDEX items_by_submitter ON items USING btree (submitter_id);
CREATE TRIGGER audit_item AFTER UPDATE OF state, discoverable, is_superseded ON items FOR EACH ROW EXECUTE FUNCTION audit_item();
CREATE TRIGGER audit_new_item AFTER INSERT ON items FOR EACH ROW EXECUTE FUNCTION audit_new_item();
CREATE TRIGGER item_is_deleted BEFORE DELETE ON items FOR EACH ROW EXECUTE FUNCTION item_is_deleted();

CREATE TABLE jobs (
    id bigint NOT NULL,
    kind text COLLATE "C" NOT NULL,
    subject bigint NOT NULL,
    attempts bigint NOT NULL DEFAULT 0,
    run_after text COLLATE "C" NOT NULL,
    last_error text COLLATE "C",
    lane text COLLATE "C" NOT NULL DEFAULT 'general'::text,
    progress text COLLATE "C",
    CONSTRAINT jobs_kind_subject_key UNIQUE (kind, subject),
    CONSTRAINT jobs_pkey PRIMARY KEY (id)
);
CREATE INDEX jobs_by_turn ON jobs USING btree (lane, run_after);
CREATE TRIGGER gets_an_id BEFORE INSERT ON jobs FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE known_words (
    word text COLLATE "C" NOT NULL,
    CONSTRAINT known_words_pkey PRIMARY KEY (word)
);

CREATE TABLE last_ids (
    name text NOT NULL,
    seq bigint NOT NULL,
    CONSTRAINT last_ids_pkey PRIMARY KEY (name)
);

CREATE TABLE listing_terms (
    term_id bigint NOT NULL,
    listing_id bigint NOT NULL,
    container_filter text COLLATE "C",
    CONSTRAINT listing_terms_listing_id_fkey FOREIGN KEY (listing_id) REFERENCES listings(id) ON DELETE CASCADE,
    CONSTRAINT listing_terms_pkey PRIMARY KEY (term_id, listing_id)
);
CREATE INDEX listing_terms_by_listing ON listing_terms USING btree (listing_id);
CREATE INDEX listing_terms_of_containers ON listing_terms USING btree (container_filter) WHERE container_filter IS NOT NULL;
CREATE TRIGGER term_loses_last_listing AFTER DELETE ON listing_terms FOR EACH ROW EXECUTE FUNCTION term_loses_last_listing();
CREATE TRIGGER terms_are_counted AFTER INSERT OR DELETE ON listing_terms FOR EACH ROW EXECUTE FUNCTION terms_are_counted();

CREATE TABLE listing_text (
    rowid bigint NOT NULL,
    high text,
    medium text,
    low text,
    forms text,
    fields text,
    words tsvector GENERATED ALWAYS AS (distinct_words((((high || medium) || low) || fields) || forms)) STORED,
    CONSTRAINT listing_text_pkey PRIMARY KEY (rowid)
);
CREATE INDEX listing_text_by_word ON listing_text USING gin (words);
CREATE TRIGGER listing_text_is_replaced BEFORE INSERT ON listing_text FOR EACH ROW EXECUTE FUNCTION listing_text_is_replaced();

CREATE TABLE listings (
    id bigint NOT NULL,
    cohort_id bigint NOT NULL,
    packed_terms text COLLATE "C" NOT NULL DEFAULT ''::text,
    digest text COLLATE "C" NOT NULL DEFAULT ''::text,
    CONSTRAINT listings_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT listings_pkey PRIMARY KEY (id)
);
CREATE INDEX listings_by_cohort ON listings USING btree (cohort_id);
CREATE TRIGGER cohorts_are_counted AFTER INSERT OR DELETE OR UPDATE OF cohort_id ON listings FOR EACH ROW EXECUTE FUNCTION cohorts_are_counted();

CREATE TABLE mappings (
    item_id bigint NOT NULL,
    collection_id bigint NOT NULL,
    CONSTRAINT mappings_collection_id_fkey FOREIGN KEY (collection_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT mappings_item_id_fkey FOREIGN KEY (item_id) REFERENCES items(id) ON DELETE CASCADE,
    CONSTRAINT mappings_pkey PRIMARY KEY (item_id, collection_id)
);
CREATE INDEX mappings_by_collection ON mappings USING btree (collection_id, item_id);
CREATE TRIGGER audit_changed_mapping AFTER UPDATE ON mappings FOR EACH ROW EXECUTE FUNCTION audit_changed_mapping();
CREATE TRIGGER audit_lost_mapping AFTER DELETE ON mappings FOR EACH ROW EXECUTE FUNCTION audit_lost_mapping();
CREATE TRIGGER audit_new_mapping AFTER INSERT ON mappings FOR EACH ROW EXECUTE FUNCTION audit_new_mapping();

CREATE TABLE members (
    group_id bigint NOT NULL,
    member_kind text COLLATE "C" NOT NULL,
    member_id bigint NOT NULL,
    CONSTRAINT members_group_id_fkey FOREIGN KEY (group_id) REFERENCES groups(id) ON DELETE CASCADE,
    CONSTRAINT members_member_id_fkey FOREIGN KEY (member_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT members_pkey PRIMARY KEY (group_id, member_kind, member_id)
);
CREATE INDEX members_upward ON members USING btree (member_id, group_id);
CREATE TRIGGER audit_lost_member AFTER DELETE ON members FOR EACH ROW EXECUTE FUNCTION audit_lost_member();
CREATE TRIGGER audit_new_member AFTER INSERT ON members FOR EACH ROW EXECUTE FUNCTION audit_new_member();
CREATE TRIGGER members_are_counted AFTER INSERT OR DELETE ON members FOR EACH ROW EXECUTE FUNCTION members_are_counted();

CREATE TABLE metadata_fields (
    id bigint NOT NULL,
    schema_id bigint NOT NULL,
    element text COLLATE "C" NOT NULL,
    qualifier text COLLATE "C",
    name text COLLATE "C" NOT NULL,
    scope_note text COLLATE "C",
    revision bigint NOT NULL DEFAULT 1,
    CONSTRAINT metadata_fields_name_key UNIQUE (name),
    CONSTRAINT metadata_fields_pkey PRIMARY KEY (id),
    CONSTRAINT metadata_fields_schema_id_fkey FOREIGN KEY (schema_id) REFERENCES metadata_schemas(id) ON DELETE CASCADE
);
CREATE INDEX metadata_fields_by_schema ON metadata_fields USING btree (schema_id);
CREATE TRIGGER gets_an_id BEFORE INSERT ON metadata_fields FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE metadata_schemas (
    id bigint NOT NULL,
    prefix text COLLATE "C" NOT NULL,
    namespace text COLLATE "C" NOT NULL,
    revision bigint NOT NULL DEFAULT 1,
    CONSTRAINT metadata_schemas_namespace_key UNIQUE (namespace),
    CONSTRAINT metadata_schemas_pkey PRIMARY KEY (id),
    CONSTRAINT metadata_schemas_prefix_key UNIQUE (prefix)
);
CREATE TRIGGER gets_an_id BEFORE INSERT ON metadata_schemas FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE migrations (
    version integer NOT NULL,
    applied_at text NOT NULL,
    CONSTRAINT migrations_pkey PRIMARY KEY (version)
);

CREATE TABLE notices (
    id bigint NOT NULL,
    person_id bigint NOT NULL,
    content text COLLATE "C" NOT NULL,
    item text COLLATE "C",
    CONSTRAINT notices_person_id_fkey FOREIGN KEY (person_id) REFERENCES people(id) ON DELETE CASCADE,
    CONSTRAINT notices_pkey PRIMARY KEY (id)
);
CREATE INDEX notices_by_person ON notices USING btree (person_id);
CREATE TRIGGER gets_an_id BEFORE INSERT ON notices FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE oai_records (
    id bigint NOT NULL,
    handle text COLLATE "C" NOT NULL,
    is_live bigint NOT NULL,
    datestamp text COLLATE "C" NOT NULL,
    places text COLLATE "C" NOT NULL,
    digest text COLLATE "C",
    all_places text COLLATE "C",
    CONSTRAINT oai_records_handle_key UNIQUE (handle),
    CONSTRAINT oai_records_pkey PRIMARY KEY (id)
);
CREATE INDEX oai_records_by_date ON oai_records USING btree (datestamp);
CREATE TRIGGER oai_record_is_replaced BEFORE INSERT ON oai_records FOR EACH ROW EXECUTE FUNCTION oai_record_is_replaced();

CREATE TABLE objects (
    id bigint NOT NULL,
    uuid text COLLATE "C" NOT NULL,
    kind text COLLATE "C" NOT NULL,
    parent_id bigint,
    container_id bigint,
    item_id bigint,
    position bigint NOT NULL DEFAULT 0,
    handle text COLLATE "C",
    name text COLLATE "C",
    sort_name text COLLATE "C" NOT NULL,
    revision bigint NOT NULL DEFAULT 1,
    last_modified text COLLATE "C" NOT NULL,
    metadata text COLLATE "C" NOT NULL,
    source_id bigint,
    imported_revision bigint,
    CONSTRAINT objects_handle_key UNIQUE (handle),
    CONSTRAINT objects_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT objects_pkey PRIMARY KEY (id),
    CONSTRAINT objects_source_id_fkey FOREIGN KEY (source_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT objects_uuid_key UNIQUE (uuid)
);
CREATE INDEX derived_files_by_bundle ON objects USING btree (parent_id) WHERE source_id IS NOT NULL;
CREATE INDEX objects_by_name ON objects USING btree (kind, sort_name);
CREATE INDEX objects_by_parent ON objects USING btree (parent_id, kind, "position");
CREATE INDEX objects_by_source ON objects USING btree (source_id) WHERE source_id IS NOT NULL;
CREATE TRIGGER audit_lost_object BEFORE DELETE ON objects FOR EACH ROW EXECUTE FUNCTION audit_lost_object();
CREATE TRIGGER audit_metadata AFTER UPDATE OF metadata ON objects FOR EACH ROW EXECUTE FUNCTION audit_metadata();
CREATE TRIGGER audit_new_object AFTER INSERT ON objects FOR EACH ROW EXECUTE FUNCTION audit_new_object();
CREATE TRIGGER audit_place AFTER UPDATE OF parent_id, container_id, handle ON objects FOR EACH ROW EXECUTE FUNCTION audit_place();
CREATE TRIGGER gets_an_id BEFORE INSERT ON objects FOR EACH ROW EXECUTE FUNCTION give_new_id();
CREATE TRIGGER text_is_moved AFTER UPDATE OF parent_id, container_id, item_id ON objects FOR EACH ROW EXECUTE FUNCTION text_is_moved();

CREATE TABLE origins (
    object_id bigint NOT NULL,
    source text COLLATE "C" NOT NULL,
    digest text COLLATE "C" NOT NULL,
    CONSTRAINT origins_object_id_fkey FOREIGN KEY (object_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT origins_pkey PRIMARY KEY (object_id)
);

CREATE TABLE people (
    id bigint NOT NULL,
    email text COLLATE "C" NOT NULL,
    netid text COLLATE "C",
    can_log_in bigint NOT NULL,
    require_certificate bigint NOT NULL,
    self_registered bigint NOT NULL,
    last_active text COLLATE "C",
    password_hash text COLLATE "C",
    session_key text COLLATE "C",
    last_login_number bigint NOT NULL DEFAULT 0,
    first_valid_login bigint NOT NULL DEFAULT 0,
    kept_login bigint,
    CONSTRAINT people_email_key UNIQUE (email),
    CONSTRAINT people_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT people_netid_key UNIQUE (netid),
    CONSTRAINT people_pkey PRIMARY KEY (id)
);
CREATE TRIGGER audit_person AFTER UPDATE OF email, netid, can_log_in, require_certificate, password_hash ON people FOR EACH ROW EXECUTE FUNCTION audit_person();

CREATE TABLE policies (
    id bigint NOT NULL,
    object_id bigint NOT NULL,
    action text COLLATE "C" NOT NULL,
    principal_id bigint NOT NULL,
    start_date text COLLATE "C",
    end_date text COLLATE "C",
    policy_type text COLLATE "C",
    name text COLLATE "C",
    description text COLLATE "C",
    CONSTRAINT policies_object_id_fkey FOREIGN KEY (object_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT policies_pkey PRIMARY KEY (id),
    CONSTRAINT policies_principal_id_fkey FOREIGN KEY (principal_id) REFERENCES objects(id) ON DELETE CASCADE
);
CREATE INDEX policies_by_end ON policies USING btree (end_date) WHERE end_date IS NOT NULL;
CREATE INDEX policies_by_object ON policies USING btree (object_id, action, principal_id, start_date, end_date);
CREATE INDEX policies_by_principal ON policies USING btree (principal_id, action);
CREATE INDEX policies_by_start ON policies USING btree (start_date) WHERE start_date IS NOT NULL;
CREATE INDEX policies_given_directly ON policies USING btree (principal_id) WHERE COALESCE(policy_type, ''::text) = ANY (ARRAY[''::text, 'TYPE_CUSTOM'::text]);
CREATE TRIGGER audit_changed_policy AFTER UPDATE ON policies FOR EACH ROW EXECUTE FUNCTION audit_changed_policy();
CREATE TRIGGER audit_lost_policy AFTER DELETE ON policies FOR EACH ROW EXECUTE FUNCTION audit_lost_policy();
CREATE TRIGGER audit_new_policy AFTER INSERT ON policies FOR EACH ROW EXECUTE FUNCTION audit_new_policy();
CREATE TRIGGER gets_an_id BEFORE INSERT ON policies FOR EACH ROW EXECUTE FUNCTION give_new_id();
CREATE TRIGGER text_gains_a_policy AFTER INSERT ON policies FOR EACH ROW EXECUTE FUNCTION text_gains_a_policy();
CREATE TRIGGER text_has_a_policy_changed AFTER UPDATE ON policies FOR EACH ROW EXECUTE FUNCTION text_has_a_policy_changed();
CREATE TRIGGER text_loses_a_policy AFTER DELETE ON policies FOR EACH ROW EXECUTE FUNCTION text_loses_a_policy();

CREATE TABLE process_files (
    id bigint NOT NULL,
    process_id bigint NOT NULL,
    file_type text COLLATE "C" NOT NULL,
    CONSTRAINT process_files_id_fkey FOREIGN KEY (id) REFERENCES bitstreams(id) ON DELETE CASCADE,
    CONSTRAINT process_files_pkey PRIMARY KEY (id),
    CONSTRAINT process_files_process_id_fkey FOREIGN KEY (process_id) REFERENCES processes(id)
);
CREATE INDEX process_files_by_process ON process_files USING btree (process_id);

CREATE TABLE processes (
    id bigint NOT NULL,
    script text COLLATE "C" NOT NULL,
    parameters text COLLATE "C" NOT NULL,
    person_id bigint,
    is_scheduled bigint NOT NULL,
    scope_id bigint,
    status text COLLATE "C" NOT NULL,
    created_at text COLLATE "C" NOT NULL,
    started_at text COLLATE "C",
    ended_at text COLLATE "C",
    step bigint NOT NULL DEFAULT 0,
    state text COLLATE "C",
    log text COLLATE "C" NOT NULL DEFAULT ''::text,
    CONSTRAINT processes_person_id_fkey FOREIGN KEY (person_id) REFERENCES people(id) ON DELETE SET NULL,
    CONSTRAINT processes_pkey PRIMARY KEY (id)
);
CREATE INDEX processes_by_person ON processes USING btree (person_id);
CREATE INDEX processes_by_scope ON processes USING btree (scope_id, status);
CREATE TRIGGER gets_an_id BEFORE INSERT ON processes FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE rates (
    minute bigint NOT NULL,
    client text COLLATE "C" NOT NULL,
    requests bigint NOT NULL,
    is_over bigint NOT NULL,
    CONSTRAINT rates_pkey PRIMARY KEY (minute, client)
);

CREATE TABLE registrations (
    id bigint NOT NULL,
    email text COLLATE "C" NOT NULL,
    wants_account bigint NOT NULL,
    requested_from text COLLATE "C" NOT NULL,
    requested_at text COLLATE "C" NOT NULL,
    person_id bigint,
    token_hash text COLLATE "C",
    CONSTRAINT registrations_person_id_fkey FOREIGN KEY (person_id) REFERENCES people(id) ON DELETE CASCADE,
    CONSTRAINT registrations_pkey PRIMARY KEY (id),
    CONSTRAINT registrations_token_hash_key UNIQUE (token_hash)
);
CREATE INDEX registrations_by_age ON registrations USING btree (requested_at);
CREATE INDEX registrations_by_client ON registrations USING btree (requested_from);
CREATE INDEX registrations_by_email ON registrations USING btree (email);
CREATE INDEX registrations_by_person ON registrations USING btree (person_id);
CREATE TRIGGER gets_an_id BEFORE INSERT ON registrations FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE relationship_ends (
    relationship_id bigint NOT NULL,
    is_left bigint NOT NULL,
    item_id bigint NOT NULL,
    label text COLLATE "C" NOT NULL,
    place bigint NOT NULL,
    is_shown bigint NOT NULL,
    other_name text COLLATE "C",
    CONSTRAINT relationship_ends_item_id_fkey FOREIGN KEY (item_id) REFERENCES items(id) ON DELETE CASCADE,
    CONSTRAINT relationship_ends_pkey PRIMARY KEY (relationship_id, is_left),
    CONSTRAINT relationship_ends_relationship_id_fkey FOREIGN KEY (relationship_id) REFERENCES relationships(id) ON DELETE CASCADE
);
CREATE INDEX relationship_ends_by_item ON relationship_ends USING btree (item_id, label, place);
CREATE TRIGGER audit_changed_relationship AFTER UPDATE ON relationship_ends FOR EACH ROW EXECUTE FUNCTION audit_changed_relationship();
CREATE TRIGGER audit_lost_relationship AFTER DELETE ON relationship_ends FOR EACH ROW EXECUTE FUNCTION audit_lost_relationship();
CREATE TRIGGER audit_new_relationship AFTER INSERT ON relationship_ends FOR EACH ROW EXECUTE FUNCTION audit_new_relationship();
CREATE TRIGGER audit_related_item AFTER UPDATE OF item_id ON relationship_ends FOR EACH ROW EXECUTE FUNCTION audit_related_item();
CREATE TRIGGER relationship_loses_an_end AFTER DELETE ON relationship_ends FOR EACH ROW EXECUTE FUNCTION relationship_loses_an_end();

CREATE TABLE relationships (
    id bigint NOT NULL,
    type_id bigint NOT NULL,
    revision bigint NOT NULL DEFAULT 1,
    imported_as text COLLATE "C",
    CONSTRAINT relationships_pkey PRIMARY KEY (id)
);
CREATE UNIQUE INDEX relationships_by_origin ON relationships USING btree (imported_as) WHERE imported_as IS NOT NULL;
CREATE TRIGGER gets_an_id BEFORE INSERT ON relationships FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE shared_settings (
    name text COLLATE "C" NOT NULL,
    digest text COLLATE "C" NOT NULL,
    first_seen text COLLATE "C" NOT NULL,
    last_seen text COLLATE "C" NOT NULL,
    CONSTRAINT shared_settings_pkey PRIMARY KEY (name, digest)
);

CREATE TABLE sort_keys (
    listing_id bigint NOT NULL,
    field text COLLATE "C" NOT NULL,
    key text COLLATE "C" NOT NULL,
    CONSTRAINT sort_keys_listing_id_fkey FOREIGN KEY (listing_id) REFERENCES listings(id) ON DELETE CASCADE,
    CONSTRAINT sort_keys_pkey PRIMARY KEY (listing_id, field)
);
CREATE INDEX sort_keys_in_order ON sort_keys USING btree (field, key, listing_id);

CREATE TABLE staged_pieces (
    batch text COLLATE "C" NOT NULL,
    number bigint NOT NULL,
    staged_at text COLLATE "C" NOT NULL,
    content text COLLATE "C" NOT NULL,
    CONSTRAINT staged_pieces_pkey PRIMARY KEY (batch, number)
);

CREATE TABLE submissions (
    id bigint NOT NULL,
    item_id bigint NOT NULL,
    CONSTRAINT submissions_item_id_fkey FOREIGN KEY (item_id) REFERENCES items(id) ON DELETE CASCADE,
    CONSTRAINT submissions_item_id_key UNIQUE (item_id),
    CONSTRAINT submissions_pkey PRIMARY KEY (id)
);
CREATE TRIGGER gets_an_id BEFORE INSERT ON submissions FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE tasks (
    id bigint NOT NULL,
    submission_id bigint NOT NULL,
    step text COLLATE "C" NOT NULL,
    group_id bigint NOT NULL,
    owner_id bigint,
    CONSTRAINT tasks_group_id_fkey FOREIGN KEY (group_id) REFERENCES groups(id) ON DELETE CASCADE,
    CONSTRAINT tasks_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES people(id) ON DELETE SET NULL,
    CONSTRAINT tasks_pkey PRIMARY KEY (id),
    CONSTRAINT tasks_submission_id_fkey FOREIGN KEY (submission_id) REFERENCES submissions(id) ON DELETE CASCADE,
    CONSTRAINT tasks_submission_id_key UNIQUE (submission_id)
);
CREATE INDEX tasks_by_group ON tasks USING btree (group_id);
CREATE INDEX tasks_by_owner ON tasks USING btree (owner_id);
CREATE TRIGGER audit_lost_task AFTER DELETE ON tasks FOR EACH ROW EXECUTE FUNCTION audit_lost_task();
CREATE TRIGGER audit_new_task AFTER INSERT ON tasks FOR EACH ROW EXECUTE FUNCTION audit_new_task();
CREATE TRIGGER gets_an_id BEFORE INSERT ON tasks FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE terms (
    id bigint NOT NULL,
    filter text COLLATE "C" NOT NULL,
    key text COLLATE "C" NOT NULL,
    label text COLLATE "C" NOT NULL,
    authority text COLLATE "C" NOT NULL,
    size bigint NOT NULL DEFAULT 0,
    CONSTRAINT terms_pkey PRIMARY KEY (id)
);
CREATE INDEX terms_by_authority ON terms USING btree (filter, authority) WHERE authority <> ''::text;
CREATE INDEX terms_by_size ON terms USING btree (filter, size);
CREATE UNIQUE INDEX terms_in_order ON terms USING btree (filter, key, md5(label), md5(authority));
CREATE TRIGGER term_gets_an_id BEFORE INSERT ON terms FOR EACH ROW EXECUTE FUNCTION term_gets_an_id();
CREATE TRIGGER terms_of_filters_are_counted AFTER INSERT OR DELETE ON terms FOR EACH ROW EXECUTE FUNCTION terms_of_filters_are_counted();

CREATE TABLE trash_entries (
    id bigint NOT NULL,
    uuid text COLLATE "C" NOT NULL,
    kind text COLLATE "C" NOT NULL,
    state text COLLATE "C" NOT NULL,
    deleted_at text COLLATE "C" NOT NULL,
    deleted_by text COLLATE "C",
    surroundings text COLLATE "C",
    restored_by text COLLATE "C",
    problem text COLLATE "C",
    CONSTRAINT trash_entries_pkey PRIMARY KEY (id),
    CONSTRAINT trash_entries_state_check CHECK (state = ANY (ARRAY['kept'::text, 'restoring'::text, 'discarded'::text]))
);
CREATE INDEX trash_entries_by_age ON trash_entries USING btree (state, deleted_at);
CREATE INDEX trash_entries_by_uuid ON trash_entries USING btree (uuid);

CREATE TABLE trashed_objects (
    id bigint NOT NULL,
    entry_id bigint NOT NULL,
    unit_id bigint NOT NULL,
    turn bigint,
    obstacle text COLLATE "C",
    uuid text COLLATE "C" NOT NULL,
    kind text COLLATE "C" NOT NULL,
    parent_id bigint,
    parent_uuid text COLLATE "C",
    position bigint NOT NULL,
    handle text COLLATE "C",
    name text COLLATE "C",
    sort_name text COLLATE "C" NOT NULL,
    revision bigint NOT NULL,
    last_modified text COLLATE "C" NOT NULL,
    source_id bigint,
    imported_revision bigint,
    blob_id bigint,
    format_id bigint,
    sequence_id bigint,
    metadata text COLLATE "C" NOT NULL,
    CONSTRAINT trashed_objects_blob_id_fkey FOREIGN KEY (blob_id) REFERENCES blobs(id),
    CONSTRAINT trashed_objects_entry_id_fkey FOREIGN KEY (entry_id) REFERENCES trash_entries(id),
    CONSTRAINT trashed_objects_format_id_fkey FOREIGN KEY (format_id) REFERENCES formats(id) ON DELETE SET NULL,
    CONSTRAINT trashed_objects_pkey PRIMARY KEY (id)
);
CREATE INDEX trashed_objects_by_blob ON trashed_objects USING btree (blob_id) WHERE blob_id IS NOT NULL;
CREATE INDEX trashed_objects_by_handle ON trashed_objects USING btree (handle) WHERE handle IS NOT NULL;
CREATE INDEX trashed_objects_by_parent ON trashed_objects USING btree (parent_uuid);
CREATE INDEX trashed_objects_by_source ON trashed_objects USING btree (source_id) WHERE source_id IS NOT NULL;
CREATE INDEX trashed_objects_by_turn ON trashed_objects USING btree (entry_id, turn, id);
CREATE INDEX trashed_objects_by_unit ON trashed_objects USING btree (unit_id);
CREATE INDEX trashed_objects_by_uuid ON trashed_objects USING btree (uuid);

CREATE TABLE trashed_rows (
    id bigint NOT NULL,
    entry_id bigint NOT NULL,
    owner_id bigint NOT NULL,
    kind text COLLATE "C" NOT NULL,
    stage bigint NOT NULL,
    turn bigint NOT NULL,
    subject text COLLATE "C" NOT NULL,
    other text COLLATE "C",
    content text COLLATE "C" NOT NULL,
    CONSTRAINT trashed_rows_entry_id_fkey FOREIGN KEY (entry_id) REFERENCES trash_entries(id),
    CONSTRAINT trashed_rows_pkey PRIMARY KEY (id)
);
CREATE INDEX trashed_links_by_other ON trashed_rows USING btree (other) WHERE stage > 0;
CREATE INDEX trashed_links_by_subject ON trashed_rows USING btree (subject) WHERE stage > 0;
CREATE INDEX trashed_rows_by_owner ON trashed_rows USING btree (owner_id);
CREATE INDEX trashed_rows_by_turn ON trashed_rows USING btree (entry_id, stage, turn, id);
CREATE INDEX trashed_versions ON trashed_rows USING btree (subject) WHERE kind = 'versions'::text;

CREATE TABLE uploads (
    blob_id bigint NOT NULL,
    person_id bigint NOT NULL,
    revision bigint NOT NULL,
    expires_at text COLLATE "C" NOT NULL,
    progress text COLLATE "C" NOT NULL,
    CONSTRAINT uploads_blob_id_fkey FOREIGN KEY (blob_id) REFERENCES blobs(id) ON DELETE CASCADE,
    CONSTRAINT uploads_person_id_fkey FOREIGN KEY (person_id) REFERENCES people(id) ON DELETE CASCADE,
    CONSTRAINT uploads_pkey PRIMARY KEY (blob_id)
);
CREATE INDEX uploads_by_person ON uploads USING btree (person_id);

CREATE TABLE usage (
    object_id bigint NOT NULL,
    event text COLLATE "C" NOT NULL,
    month text COLLATE "C" NOT NULL,
    count bigint NOT NULL,
    CONSTRAINT usage_object_id_fkey FOREIGN KEY (object_id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT usage_pkey PRIMARY KEY (object_id, event, month)
);

CREATE TABLE version_copies (
    id bigint NOT NULL,
    original_id bigint,
    keeps_readers bigint NOT NULL DEFAULT 1,
    CONSTRAINT version_copies_id_fkey FOREIGN KEY (id) REFERENCES objects(id) ON DELETE CASCADE,
    CONSTRAINT version_copies_original_id_fkey FOREIGN KEY (original_id) REFERENCES objects(id) ON DELETE SET NULL,
    CONSTRAINT version_copies_pkey PRIMARY KEY (id)
);
CREATE INDEX version_copies_by_original ON version_copies USING btree (original_id);

CREATE TABLE version_histories (
    id bigint NOT NULL,
    handle text COLLATE "C" NOT NULL,
    last_number bigint NOT NULL,
    CONSTRAINT version_histories_pkey PRIMARY KEY (id)
);
CREATE INDEX version_histories_by_handle ON version_histories USING btree (handle);
CREATE TRIGGER gets_an_id BEFORE INSERT ON version_histories FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE TABLE versions (
    id bigint NOT NULL,
    history_id bigint NOT NULL,
    item_id bigint NOT NULL,
    number bigint NOT NULL,
    created text COLLATE "C" NOT NULL,
    summary text COLLATE "C",
    last_relationship bigint NOT NULL DEFAULT 0,
    CONSTRAINT versions_history_id_fkey FOREIGN KEY (history_id) REFERENCES version_histories(id) ON DELETE CASCADE,
    CONSTRAINT versions_history_id_number_key UNIQUE (history_id, number),
    CONSTRAINT versions_item_id_fkey FOREIGN KEY (item_id) REFERENCES items(id) ON DELETE CASCADE,
    CONSTRAINT versions_item_id_key UNIQUE (item_id),
    CONSTRAINT versions_pkey PRIMARY KEY (id)
);
CREATE TRIGGER audit_new_version AFTER INSERT ON versions FOR EACH ROW EXECUTE FUNCTION audit_new_version();
CREATE TRIGGER audit_version AFTER UPDATE OF summary ON versions FOR EACH ROW EXECUTE FUNCTION audit_version();
CREATE TRIGGER gets_an_id BEFORE INSERT ON versions FOR EACH ROW EXECUTE FUNCTION give_new_id();

CREATE FUNCTION are_near(words text, wanted text, distance bigint)
 RETURNS boolean
 LANGUAGE sql
 IMMUTABLE
AS $function$
    SELECT EXISTS (
        SELECT 1 FROM (
            SELECT array_agg(word) OVER (ORDER BY place RANGE BETWEEN CURRENT ROW AND distance + 1 FOLLOWING) AS near
            FROM unnest(string_to_array(words, ' ')) WITH ORDINALITY AS words (word, place)
            WHERE word = ANY (string_to_array(wanted, ' '))
        ) stretches WHERE near @> string_to_array(wanted, ' ')
    )
$function$;

CREATE FUNCTION audit_bundle()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'primaryBitstream' , json_build_array((SELECT uuid FROM objects WHERE id = OLD.primary_bitstream_id))::text , json_build_array((SELECT uuid FROM objects WHERE id = NEW.primary_bitstream_id))::text WHERE OLD.primary_bitstream_id IS DISTINCT FROM NEW.primary_bitstream_id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_changed_mapping()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.item_id , 'mappedCollections' , json_build_array((SELECT uuid FROM objects WHERE id = OLD.collection_id))::text , NULL ; INSERT INTO audit_notes SELECT NEW.item_id , 'mappedCollections' , NULL , json_build_array((SELECT uuid FROM objects WHERE id = NEW.collection_id))::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_changed_policy()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.object_id , 'policies' , json_build_array(OLD.action , (SELECT uuid FROM objects WHERE id = OLD.principal_id) , OLD.start_date , OLD.end_date , OLD.name , OLD.description)::text , NULL ; INSERT INTO audit_notes SELECT NEW.object_id , 'policies' , NULL , json_build_array(NEW.action , (SELECT uuid FROM objects WHERE id = NEW.principal_id) , NEW.start_date , NEW.end_date , NEW.name , NEW.description)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_changed_relationship()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.item_id , 'relationships' , json_build_array(OLD.relationship_id , OLD.label , OLD.place , OLD.other_name)::text , NULL ; INSERT INTO audit_notes SELECT NEW.item_id , 'relationships' , NULL , json_build_array(NEW.relationship_id , NEW.label , NEW.place , NEW.other_name)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_format()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'format' , json_build_array((SELECT short_description FROM formats WHERE id = OLD.format_id))::text , json_build_array((SELECT short_description FROM formats WHERE id = NEW.format_id))::text WHERE OLD.format_id IS DISTINCT FROM NEW.format_id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_group()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'name' , json_build_array(OLD.name)::text , json_build_array(NEW.name)::text WHERE OLD.name IS DISTINCT FROM NEW.name ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_item()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'state' , json_build_array(OLD.state)::text , json_build_array(NEW.state)::text WHERE OLD.state IS DISTINCT FROM NEW.state ; INSERT INTO audit_notes SELECT NEW.id , 'discoverable' , json_build_array(OLD.discoverable)::text , json_build_array(NEW.discoverable)::text WHERE OLD.discoverable IS DISTINCT FROM NEW.discoverable ; INSERT INTO audit_notes SELECT NEW.id , 'superseded' , json_build_array(OLD.is_superseded)::text , json_build_array(NEW.is_superseded)::text WHERE OLD.is_superseded IS DISTINCT FROM NEW.is_superseded ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_condition()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.object_id , 'accessConditions' , json_build_array(OLD.name , OLD.start_date , OLD.end_date)::text , NULL WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.object_id) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_container()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT id , 'object' , json_build_array(name , uuid , kind , parent_id)::text , NULL FROM objects WHERE id = NEW.id ; INSERT INTO audit_notes SELECT id , 'metadata' , metadata , NULL FROM objects WHERE id = NEW.id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_file()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.id , 'md5' , json_build_array((SELECT md5 FROM blobs WHERE id = OLD.blob_id))::text , NULL ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_harvest()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.collection_id , 'harvests' , json_build_array(OLD.harvest_type , OLD.source , OLD.set_id , OLD.format)::text , NULL ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_mapping()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.item_id , 'mappedCollections' , json_build_array((SELECT uuid FROM objects WHERE id = OLD.collection_id))::text , NULL WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.collection_id) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_member()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.group_id , 'members' , json_build_array((SELECT uuid FROM objects WHERE id = OLD.member_id))::text , NULL WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.member_id) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_object()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.id , 'object' , json_build_array(OLD.name , OLD.uuid , OLD.kind , coalesce (OLD.item_id , OLD.parent_id))::text , NULL WHERE NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = OLD.id) ; INSERT INTO audit_notes SELECT OLD.id , 'metadata' , OLD.metadata , NULL WHERE NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = OLD.id) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_policy()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.object_id , 'policies' , json_build_array(OLD.action , (SELECT uuid FROM objects WHERE id = OLD.principal_id) , OLD.start_date , OLD.end_date , OLD.name , OLD.description)::text , NULL WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.object_id) AND EXISTS (SELECT 1 FROM objects WHERE id = OLD.principal_id) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_relationship()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.item_id , 'relationships' , json_build_array(OLD.relationship_id , OLD.label , OLD.place , OLD.other_name)::text , NULL ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_task()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT item_id , 'tasks' , json_build_array(OLD.step , (SELECT uuid FROM objects WHERE id = OLD.owner_id))::text , NULL FROM submissions WHERE id = OLD.submission_id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_lost_token()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT OLD.person_id , 'apiTokens' , json_build_array(OLD.name)::text , NULL ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_metadata()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'metadata' , OLD.metadata , NEW.metadata WHERE OLD.metadata <> NEW.metadata ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_condition()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.object_id , 'accessConditions' , NULL , json_build_array(NEW.name , NEW.start_date , NEW.end_date)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_doi()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.item_id , 'doi' , NULL , json_build_array(NEW.doi)::text WHERE NEW.item_id IS NOT NULL ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_file()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'md5' , NULL , json_build_array((SELECT md5 FROM blobs WHERE id = NEW.blob_id))::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_harvest()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.collection_id , 'harvests' , NULL , json_build_array(NEW.harvest_type , NEW.source , NEW.set_id , NEW.format)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_item()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'state' , NULL , json_build_array(NEW.state)::text ; INSERT INTO audit_notes SELECT NEW.id , 'discoverable' , NULL , json_build_array(NEW.discoverable)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_mapping()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.item_id , 'mappedCollections' , NULL , json_build_array((SELECT uuid FROM objects WHERE id = NEW.collection_id))::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_member()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.group_id , 'members' , NULL , json_build_array((SELECT uuid FROM objects WHERE id = NEW.member_id))::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_object()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'object' , NULL , json_build_array(NEW.name)::text ; INSERT INTO audit_notes SELECT NEW.id , 'parent' , NULL , json_build_array((SELECT uuid FROM objects WHERE id = coalesce (NEW.parent_id , NEW.container_id)))::text ; INSERT INTO audit_notes SELECT NEW.id , 'handle' , NULL , json_build_array(NEW.handle)::text WHERE NEW.handle IS NOT NULL ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_policy()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.object_id , 'policies' , NULL , json_build_array(NEW.action , (SELECT uuid FROM objects WHERE id = NEW.principal_id) , NEW.start_date , NEW.end_date , NEW.name , NEW.description)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_relationship()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.item_id , 'relationships' , NULL , json_build_array(NEW.relationship_id , NEW.label , NEW.place , NEW.other_name)::text ; INSERT INTO audit_notes SELECT own.item_id , 'relatedItems' , NULL , json_build_array(own.relationship_id , o.uuid)::text FROM relationship_ends own , relationship_ends other , objects o WHERE own.relationship_id = NEW.relationship_id AND other.relationship_id = NEW.relationship_id AND other.is_left <> own.is_left AND o.id = other.item_id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_task()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT item_id , 'tasks' , NULL , json_build_array(NEW.step , (SELECT uuid FROM objects WHERE id = NEW.owner_id))::text FROM submissions WHERE id = NEW.submission_id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_token()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.person_id , 'apiTokens' , NULL , json_build_array(NEW.name)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_new_version()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.item_id , 'version' , NULL , json_build_array(NEW.number)::text ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_person()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'email' , json_build_array(OLD.email)::text , json_build_array(NEW.email)::text WHERE OLD.email IS DISTINCT FROM NEW.email ; INSERT INTO audit_notes SELECT NEW.id , 'netid' , json_build_array(OLD.netid)::text , json_build_array(NEW.netid)::text WHERE OLD.netid IS DISTINCT FROM NEW.netid ; INSERT INTO audit_notes SELECT NEW.id , 'canLogIn' , json_build_array(OLD.can_log_in)::text , json_build_array(NEW.can_log_in)::text WHERE OLD.can_log_in IS DISTINCT FROM NEW.can_log_in ; INSERT INTO audit_notes SELECT NEW.id , 'requireCertificate' , json_build_array(OLD.require_certificate)::text , json_build_array(NEW.require_certificate)::text WHERE OLD.require_certificate IS DISTINCT FROM NEW.require_certificate ; INSERT INTO audit_notes SELECT NEW.id , 'password' , NULL , json_build_array('changed')::text WHERE OLD.password_hash IS DISTINCT FROM NEW.password_hash ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_place()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.id , 'parent' , json_build_array((SELECT uuid FROM objects WHERE id = CASE OLD.kind WHEN 'item' THEN OLD.container_id ELSE OLD.parent_id END))::text , json_build_array((SELECT uuid FROM objects WHERE id = CASE NEW.kind WHEN 'item' THEN NEW.container_id ELSE NEW.parent_id END))::text WHERE (OLD.parent_id IS DISTINCT FROM NEW.parent_id OR NEW.kind = 'item') AND NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = NEW.id) ; INSERT INTO audit_notes SELECT NEW.id , 'handle' , json_build_array(OLD.handle)::text , json_build_array(NEW.handle)::text WHERE OLD.handle IS DISTINCT FROM NEW.handle ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_related_item()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT item_id , 'relatedItems' , json_build_array(relationship_id , (SELECT uuid FROM objects WHERE id = OLD.item_id))::text , json_build_array(relationship_id , (SELECT uuid FROM objects WHERE id = NEW.item_id))::text FROM relationship_ends WHERE relationship_id = NEW.relationship_id AND is_left <> NEW.is_left ; INSERT INTO audit_notes SELECT NEW.item_id , 'relatedItems' , NULL , json_build_array(e.relationship_id , o.uuid)::text FROM relationship_ends e , objects o WHERE e.relationship_id = NEW.relationship_id AND e.is_left <> NEW.is_left AND o.id = e.item_id AND OLD.item_id <> NEW.item_id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION audit_version()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN INSERT INTO audit_notes SELECT NEW.item_id , 'versionSummary' , json_build_array(OLD.summary)::text , json_build_array(NEW.summary)::text WHERE OLD.summary IS DISTINCT FROM NEW.summary ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION bm25_of(count double precision, length double precision, usual_length double precision, rarity double precision)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN (rarity * ((2.2)::double precision - ((2.2)::double precision / ((1)::double precision + (count / ((0.3)::double precision + (((0.9)::double precision * length) / GREATEST(usual_length, (1)::double precision))))))));

CREATE FUNCTION change_gets_a_position()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    NEW.position := coalesce((SELECT max(position) FROM changes), 0) + 1;
    RETURN NEW;
END $function$;

CREATE FUNCTION cohort_gets_an_id()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    NEW.id := coalesce((SELECT max(id) FROM cohorts), 0) + 1;
    RETURN NEW;
END $function$;

CREATE FUNCTION cohorts_are_counted()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    IF NEW.cohort_id IS DISTINCT FROM OLD.cohort_id THEN
        UPDATE cohorts SET size = size + 1 WHERE id = NEW.cohort_id;
        UPDATE cohorts SET size = size - 1 WHERE id = OLD.cohort_id;
        DELETE FROM cohorts WHERE id = OLD.cohort_id AND size = 0;
    END IF;
    DELETE FROM listing_text WHERE rowid = OLD.id AND TG_OP = 'DELETE';
    RETURN NULL;
END $function$;

CREATE FUNCTION distinct_words(words text)
 RETURNS tsvector
 LANGUAGE sql
 IMMUTABLE
AS $function$
    SELECT array_to_tsvector(coalesce(array_agg(word), '{}')) FROM (
        SELECT word, sum(octet_length(word)) OVER (ORDER BY min(place)) AS bytes
        FROM unnest(string_to_array(words, ' ')) WITH ORDINALITY AS words (word, place) WHERE word <> '' GROUP BY word
    ) counted WHERE bytes < 1000000
$function$;

CREATE FUNCTION each_of_keys(document text)
 RETURNS TABLE(key text)
 LANGUAGE sql
 STABLE
AS $function$
    SELECT * FROM jsonb_object_keys(document::jsonb)
$function$;

CREATE FUNCTION each_of_numbers(list text)
 RETURNS TABLE(key bigint, value bigint)
 LANGUAGE sql
 STABLE
AS $function$
    SELECT place - 1, entry FROM unnest(translate(list, '[]', '{}')::bigint[]) WITH ORDINALITY AS entries (entry, place)
$function$;

CREATE FUNCTION each_of_rows(list text, path text DEFAULT '$'::text)
 RETURNS TABLE(value jsonb)
 LANGUAGE sql
 STABLE
AS $function$
    SELECT * FROM jsonb_array_elements(jsonb_path_query_first(list::jsonb, path::jsonpath))
$function$;

CREATE FUNCTION each_of_texts(list text)
 RETURNS TABLE(key bigint, value text)
 LANGUAGE sql
 STABLE
AS $function$
    SELECT place - 1, entry FROM jsonb_array_elements_text(list::jsonb) WITH ORDINALITY AS entries (entry, place)
$function$;

CREATE FUNCTION file_is_deleted()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    UPDATE blobs SET state = 'dead', touched_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now')
    WHERE id = OLD.blob_id AND NOT EXISTS (SELECT 1 FROM bitstreams WHERE blob_id = OLD.blob_id);
    DELETE FROM jobs WHERE kind IN ('make_thumbnail', 'extract_text') AND subject = OLD.id;
    RETURN NULL;
END $function$;

CREATE FUNCTION file_text_is_removed()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    DELETE FROM file_words WHERE rowid = OLD.id;
    RETURN NULL;
END $function$;

CREATE FUNCTION file_words_are_replaced()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    DELETE FROM file_words WHERE rowid = NEW.rowid;
    RETURN NEW;
END $function$;

CREATE FUNCTION give_new_id()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    INSERT INTO last_ids AS known VALUES (TG_TABLE_NAME, coalesce(NEW.id, 1))
    ON CONFLICT (name) DO UPDATE SET seq = greatest(known.seq, coalesce(NEW.id, known.seq + 1))
    RETURNING coalesce(NEW.id, seq) INTO NEW.id;
    RETURN NEW;
END $function$;

CREATE FUNCTION hex(bytes bytea)
 RETURNS text
 LANGUAGE sql
 IMMUTABLE
RETURN encode(bytes, 'hex'::text);

CREATE FUNCTION instr(whole text, part text)
 RETURNS integer
 LANGUAGE sql
 IMMUTABLE
RETURN strpos(whole, part);

CREATE FUNCTION item_is_deleted()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    UPDATE oai_records SET is_live = 0, datestamp = strftime('%Y-%m-%dT%H:%M:%SZ', 'now') WHERE id = OLD.id AND is_live = 1;
    UPDATE dois SET is_open = 0, revision = revision + 1 WHERE item_id = OLD.id;
    INSERT INTO jobs (kind, subject, run_after) SELECT 'register_doi', id, '1' FROM dois WHERE item_id = OLD.id ON CONFLICT DO NOTHING;
    RETURN OLD;
END $function$;

CREATE FUNCTION json_array_length(document text, path text)
 RETURNS integer
 LANGUAGE sql
 STABLE
RETURN jsonb_array_length(json_at(document, path));

CREATE FUNCTION json_at(document text, path text)
 RETURNS jsonb
 LANGUAGE sql
 STABLE
RETURN jsonb_path_query_first((document)::jsonb, (path)::jsonpath);

CREATE FUNCTION json_extract(document text, path text)
 RETURNS text
 LANGUAGE sql
 STABLE
RETURN (json_at(document, path) #>> '{}'::text[]);

CREATE FUNCTION listing_text_is_replaced()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    DELETE FROM listing_text WHERE rowid = NEW.rowid;
    RETURN NEW;
END $function$;

CREATE FUNCTION max(one bigint, other bigint)
 RETURNS bigint
 LANGUAGE sql
 IMMUTABLE
RETURN GREATEST(one, other);

CREATE FUNCTION members_are_counted()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    UPDATE groups SET
        people = people + coalesce(NEW.member_kind = 'eperson', FALSE)::int - coalesce(OLD.member_kind = 'eperson', FALSE)::int,
        subgroups = subgroups + coalesce(NEW.member_kind = 'group', FALSE)::int - coalesce(OLD.member_kind = 'group', FALSE)::int
    WHERE id = coalesce(NEW.group_id, OLD.group_id);
    RETURN NULL;
END $function$;

CREATE FUNCTION oai_record_is_replaced()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    DELETE FROM oai_records WHERE NEW.is_live = 1 AND (id = NEW.id OR handle = NEW.handle);
    RETURN NEW;
END $function$;

CREATE FUNCTION occurrences(words text, phrase text)
 RETURNS integer
 LANGUAGE sql
 IMMUTABLE
RETURN (((octet_length(words) + 1) - octet_length(replace((' '::text || words), phrase, ''::text))) / octet_length(phrase));

CREATE FUNCTION randomblob(length integer)
 RETURNS bytea
 LANGUAGE sql
RETURN substr(sha256(uuid_send(gen_random_uuid())), 1, length);

CREATE FUNCTION rarity(matches bigint, documents bigint)
 RETURNS double precision
 LANGUAGE sql
 IMMUTABLE
RETURN GREATEST((ln((((GREATEST((documents - matches), (0)::bigint))::numeric + 0.5) / ((matches)::numeric + 0.5))))::double precision, (0.000001)::double precision);

CREATE FUNCTION relationship_loses_an_end()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    DELETE FROM relationships WHERE id = OLD.relationship_id;
    RETURN NULL;
END $function$;

CREATE FUNCTION run_each(batch text)
 RETURNS void
 LANGUAGE plpgsql
AS $function$
DECLARE
    entry jsonb;
BEGIN
    FOR entry IN SELECT * FROM jsonb_array_elements(batch::jsonb) LOOP
        EXECUTE entry ->> 0 USING
            entry ->> 1, entry ->> 2, entry ->> 3, entry ->> 4, entry ->> 5, entry ->> 6, entry ->> 7, entry ->> 8,
            entry ->> 9, entry ->> 10, entry ->> 11, entry ->> 12, entry ->> 13, entry ->> 14, entry ->> 15, entry ->> 16;
    END LOOP;
END $function$;

CREATE FUNCTION strftime(form text, moment text)
 RETURNS text
 LANGUAGE sql
 STABLE
RETURN (to_char(((moment)::timestamp with time zone AT TIME ZONE 'UTC'::text), ('YYYY-MM-DD"T"HH24:MI:SS'::text || CASE WHEN (strpos(form, '%f'::text) > 0) THEN '.MS'::text ELSE ''::text END)) || 'Z'::text);

CREATE FUNCTION term_gets_an_id()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    NEW.id := coalesce((SELECT max(id) FROM terms), 0) + 1;
    RETURN NEW;
END $function$;

CREATE FUNCTION term_loses_last_listing()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    DELETE FROM terms WHERE id = OLD.term_id AND NOT EXISTS (SELECT 1 FROM listing_terms WHERE term_id = OLD.term_id);
    RETURN NULL;
END $function$;

CREATE FUNCTION terms_are_counted()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    UPDATE terms SET size = size + CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END WHERE id = coalesce(NEW.term_id, OLD.term_id);
    RETURN NULL;
END $function$;

CREATE FUNCTION terms_of_filters_are_counted()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    INSERT INTO filter_sizes AS known VALUES (coalesce(NEW.filter, OLD.filter), CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END)
    ON CONFLICT (filter) DO UPDATE SET size = known.size + excluded.size;
    RETURN NULL;
END $function$;

CREATE FUNCTION text_gains_a_policy()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN UPDATE file_texts SET cohort = NULL WHERE id = NEW.object_id ; UPDATE file_texts SET cohort = NULL WHERE NEW.action = 'ADMIN' AND item_id = (SELECT item_id FROM objects WHERE id = NEW.object_id) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION text_has_a_policy_changed()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN UPDATE file_texts SET cohort = NULL WHERE id IN (OLD.object_id , NEW.object_id) ; UPDATE file_texts SET cohort = NULL WHERE 'ADMIN' IN (OLD.action , NEW.action) AND item_id IN (SELECT item_id FROM objects WHERE id IN (OLD.object_id , NEW.object_id)) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION text_is_moved()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN UPDATE file_texts SET cohort = NULL , item_id = NEW.item_id WHERE id = NEW.id ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION text_loses_a_policy()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN UPDATE file_texts SET cohort = NULL WHERE id = OLD.object_id ; UPDATE file_texts SET cohort = NULL WHERE OLD.action = 'ADMIN' AND item_id = (SELECT item_id FROM objects WHERE id = OLD.object_id) ;  RETURN coalesce(NEW, OLD); END $function$;

CREATE FUNCTION trash_keeps_blob()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$ BEGIN
    IF EXISTS (SELECT 1 FROM trashed_objects WHERE blob_id = NEW.id) THEN
        NEW.state := 'live';
    END IF;
    RETURN NEW;
END $function$;

CREATE AGGREGATE max(boolean) (SFUNC = boolor_statefunc, STYPE = boolean);

CREATE AGGREGATE total(double precision) (SFUNC = float8pl, STYPE = double precision);

CREATE OPERATOR -> (LEFTARG = text, RIGHTARG = text, FUNCTION = json_at);

CREATE OPERATOR ->> (LEFTARG = text, RIGHTARG = text, FUNCTION = json_extract);
