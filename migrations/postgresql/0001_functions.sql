-- What SQLite has built in, and crates/platform/src/sql/translation.rs relies on. It comes before the first migration.

CREATE FUNCTION each_of_numbers(list text) RETURNS TABLE (key bigint, value bigint) LANGUAGE sql STABLE AS $$
    SELECT place - 1, entry FROM unnest(translate(list, '[]', '{}')::bigint[]) WITH ORDINALITY AS entries (entry, place)
$$;
CREATE FUNCTION each_of_texts(list text) RETURNS TABLE (key bigint, value text) LANGUAGE sql STABLE AS $$
    SELECT place - 1, entry FROM jsonb_array_elements_text(list::jsonb) WITH ORDINALITY AS entries (entry, place)
$$;
CREATE FUNCTION each_of_rows(list text, path text DEFAULT '$') RETURNS TABLE (value jsonb) LANGUAGE sql STABLE AS $$
    SELECT * FROM jsonb_array_elements(jsonb_path_query_first(list::jsonb, path::jsonpath))
$$;
CREATE FUNCTION each_of_keys(document text) RETURNS TABLE (key text) LANGUAGE sql STABLE AS $$
    SELECT * FROM jsonb_object_keys(document::jsonb)
$$;

-- Documents are kept as the text that is sent. SQLite's paths are valid here too.
CREATE FUNCTION json_at(document text, path text) RETURNS jsonb LANGUAGE sql STABLE
    RETURN jsonb_path_query_first(document::jsonb, path::jsonpath);
CREATE FUNCTION json_extract(document text, path text) RETURNS text LANGUAGE sql STABLE RETURN json_at(document, path) #>> '{}';
CREATE FUNCTION json_array_length(document text, path text) RETURNS integer LANGUAGE sql STABLE
    RETURN jsonb_array_length(json_at(document, path));
CREATE OPERATOR -> (LEFTARG = text, RIGHTARG = text, FUNCTION = json_at);
CREATE OPERATOR ->> (LEFTARG = text, RIGHTARG = text, FUNCTION = json_extract);

CREATE FUNCTION max(one bigint, other bigint) RETURNS bigint LANGUAGE sql IMMUTABLE RETURN greatest(one, other);
CREATE AGGREGATE max(boolean) (SFUNC = boolor_statefunc, STYPE = boolean);
CREATE AGGREGATE total(float8) (SFUNC = float8pl, STYPE = float8);
CREATE FUNCTION instr(whole text, part text) RETURNS integer LANGUAGE sql IMMUTABLE RETURN strpos(whole, part);
CREATE FUNCTION randomblob(length integer) RETURNS bytea LANGUAGE sql RETURN substr(sha256(uuid_send(gen_random_uuid())), 1, length);
CREATE FUNCTION hex(bytes bytea) RETURNS text LANGUAGE sql IMMUTABLE RETURN encode(bytes, 'hex');
CREATE FUNCTION strftime(form text, moment text) RETURNS text LANGUAGE sql STABLE
    RETURN to_char(moment::timestamptz AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS' || CASE WHEN strpos(form, '%f') > 0 THEN '.MS' ELSE '' END) || 'Z';

-- AUTOINCREMENT. Unlike a sequence, it takes a NULL for "the next", and stays above every id that an import brings.
CREATE TABLE last_ids (name text PRIMARY KEY, seq bigint NOT NULL);
CREATE FUNCTION give_new_id() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO last_ids AS known VALUES (TG_TABLE_NAME, coalesce(NEW.id, 1))
    ON CONFLICT (name) DO UPDATE SET seq = greatest(known.seq, coalesce(NEW.id, known.seq + 1))
    RETURNING coalesce(NEW.id, seq) INTO NEW.id;
    RETURN NEW;
END $$;
