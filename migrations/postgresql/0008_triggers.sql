-- The full-text tables and the triggers of migrations 1 to 8. It comes after them.

-- The distinct words of a text, as far as a tsvector has room. A phrase is checked against the text itself.
CREATE FUNCTION distinct_words(words text) RETURNS tsvector LANGUAGE sql IMMUTABLE AS $$
    SELECT array_to_tsvector(coalesce(array_agg(word), '{}')) FROM (
        SELECT word, sum(octet_length(word)) OVER (ORDER BY min(place)) AS bytes
        FROM unnest(string_to_array(words, ' ')) WITH ORDINALITY AS words (word, place) WHERE word <> '' GROUP BY word
    ) counted WHERE bytes < 1000000
$$;
CREATE FUNCTION occurrences(words text, phrase text) RETURNS integer LANGUAGE sql IMMUTABLE
    RETURN (length(words) + 1 - length(replace(' ' || words, phrase, ''))) / length(phrase);
-- BM25's curve, for a weighted count in a text of this length.
CREATE FUNCTION saturated(count float8, length integer) RETURNS float8 LANGUAGE sql IMMUTABLE
    RETURN count / (count + 0.3 + length / 1000.0);

CREATE TABLE listing_text (
    rowid bigint PRIMARY KEY, high text, medium text, low text, forms text, fields text,
    words tsvector GENERATED ALWAYS AS (distinct_words(high || medium || low || fields || forms)) STORED
);
CREATE INDEX listing_text_by_word ON listing_text USING gin (words);
CREATE TABLE file_words (
    rowid bigint PRIMARY KEY, stems text, forms text,
    words tsvector GENERATED ALWAYS AS (distinct_words(stems || forms)) STORED
);
CREATE INDEX file_words_by_word ON file_words USING gin (words);

-- These can be longer than an entry of a B-tree.
ALTER TABLE cohorts DROP CONSTRAINT cohorts_signature_key;
CREATE INDEX cohorts_by_signature ON cohorts USING hash (signature);
ALTER TABLE terms DROP CONSTRAINT terms_filter_key_label_authority_key;
CREATE UNIQUE INDEX terms_in_order ON terms (filter, key, md5(label), md5(authority));

-- INSERT OR REPLACE.
CREATE FUNCTION listing_text_is_replaced() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    DELETE FROM listing_text WHERE rowid = NEW.rowid;
    RETURN NEW;
END $$;
CREATE TRIGGER listing_text_is_replaced BEFORE INSERT ON listing_text FOR EACH ROW EXECUTE FUNCTION listing_text_is_replaced();

CREATE FUNCTION file_words_are_replaced() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    DELETE FROM file_words WHERE rowid = NEW.rowid;
    RETURN NEW;
END $$;
CREATE TRIGGER file_words_are_replaced BEFORE INSERT ON file_words FOR EACH ROW EXECUTE FUNCTION file_words_are_replaced();

CREATE FUNCTION oai_record_is_replaced() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    DELETE FROM oai_records WHERE NEW.is_live = 1 AND (id = NEW.id OR handle = NEW.handle);
    RETURN NEW;
END $$;
CREATE TRIGGER oai_record_is_replaced BEFORE INSERT ON oai_records FOR EACH ROW EXECUTE FUNCTION oai_record_is_replaced();

-- An INTEGER PRIMARY KEY that is left out is one above the highest.
CREATE FUNCTION cohort_gets_an_id() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    NEW.id := coalesce((SELECT max(id) FROM cohorts), 0) + 1;
    RETURN NEW;
END $$;
CREATE TRIGGER cohort_gets_an_id BEFORE INSERT ON cohorts FOR EACH ROW EXECUTE FUNCTION cohort_gets_an_id();

CREATE FUNCTION term_gets_an_id() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    NEW.id := coalesce((SELECT max(id) FROM terms), 0) + 1;
    RETURN NEW;
END $$;
CREATE TRIGGER term_gets_an_id BEFORE INSERT ON terms FOR EACH ROW EXECUTE FUNCTION term_gets_an_id();

CREATE FUNCTION change_gets_a_position() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    NEW.position := coalesce((SELECT max(position) FROM changes), 0) + 1;
    RETURN NEW;
END $$;
CREATE TRIGGER change_gets_a_position BEFORE INSERT ON changes FOR EACH ROW EXECUTE FUNCTION change_gets_a_position();

CREATE FUNCTION file_is_deleted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    UPDATE blobs SET state = 'dead', touched_at = strftime('%Y-%m-%dT%H:%M:%fZ', 'now')
    WHERE id = OLD.blob_id AND NOT EXISTS (SELECT 1 FROM bitstreams WHERE blob_id = OLD.blob_id);
    DELETE FROM jobs WHERE kind IN ('make_thumbnail', 'extract_text') AND subject = OLD.id;
    RETURN NULL;
END $$;
CREATE TRIGGER file_is_deleted AFTER DELETE ON bitstreams FOR EACH ROW EXECUTE FUNCTION file_is_deleted();

CREATE FUNCTION members_are_counted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    UPDATE groups SET
        people = people + coalesce(NEW.member_kind = 'eperson', FALSE)::int - coalesce(OLD.member_kind = 'eperson', FALSE)::int,
        subgroups = subgroups + coalesce(NEW.member_kind = 'group', FALSE)::int - coalesce(OLD.member_kind = 'group', FALSE)::int
    WHERE id = coalesce(NEW.group_id, OLD.group_id);
    RETURN NULL;
END $$;
CREATE TRIGGER members_are_counted AFTER INSERT OR DELETE ON members FOR EACH ROW EXECUTE FUNCTION members_are_counted();

CREATE FUNCTION cohorts_are_counted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.cohort_id IS DISTINCT FROM OLD.cohort_id THEN
        UPDATE cohorts SET size = size + 1 WHERE id = NEW.cohort_id;
        UPDATE cohorts SET size = size - 1 WHERE id = OLD.cohort_id;
        DELETE FROM cohorts WHERE id = OLD.cohort_id AND size = 0;
    END IF;
    DELETE FROM listing_text WHERE rowid = OLD.id AND TG_OP = 'DELETE';
    RETURN NULL;
END $$;
CREATE TRIGGER cohorts_are_counted AFTER INSERT OR DELETE OR UPDATE OF cohort_id ON listings FOR EACH ROW EXECUTE FUNCTION cohorts_are_counted();

CREATE FUNCTION term_loses_last_listing() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    DELETE FROM terms WHERE id = OLD.term_id AND NOT EXISTS (SELECT 1 FROM listing_terms WHERE term_id = OLD.term_id);
    RETURN NULL;
END $$;
CREATE TRIGGER term_loses_last_listing AFTER DELETE ON listing_terms FOR EACH ROW EXECUTE FUNCTION term_loses_last_listing();

CREATE FUNCTION relationship_loses_an_end() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    DELETE FROM relationships WHERE id = OLD.relationship_id;
    RETURN NULL;
END $$;
CREATE TRIGGER relationship_loses_an_end AFTER DELETE ON relationship_ends FOR EACH ROW EXECUTE FUNCTION relationship_loses_an_end();

CREATE FUNCTION item_is_deleted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    UPDATE oai_records SET is_live = 0, datestamp = strftime('%Y-%m-%dT%H:%M:%SZ', 'now') WHERE id = OLD.id AND is_live = 1;
    UPDATE dois SET is_open = 0, revision = revision + 1 WHERE item_id = OLD.id;
    INSERT INTO jobs (kind, subject, run_after) SELECT 'register_doi', id, '1' FROM dois WHERE item_id = OLD.id ON CONFLICT DO NOTHING;
    RETURN OLD;
END $$;
CREATE TRIGGER item_is_deleted BEFORE DELETE ON items FOR EACH ROW EXECUTE FUNCTION item_is_deleted();

CREATE FUNCTION file_text_is_removed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    DELETE FROM file_words WHERE rowid = OLD.id;
    RETURN NULL;
END $$;
CREATE TRIGGER file_text_is_removed AFTER DELETE ON file_texts FOR EACH ROW EXECUTE FUNCTION file_text_is_removed();
