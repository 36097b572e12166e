-- It comes after migration 13.

-- SQLite's index has the primary key at its end. Without that, a page in order is found by sorting all listings.
DROP INDEX sort_keys_in_order;
CREATE INDEX sort_keys_in_order ON sort_keys (field, key, listing_id);

-- Bytes are known, and characters would have to be counted.
CREATE OR REPLACE FUNCTION occurrences(words text, phrase text) RETURNS integer LANGUAGE sql IMMUTABLE
    RETURN (octet_length(words) + 1 - octet_length(replace(' ' || words, phrase, ''))) / octet_length(phrase);
