-- BM25, as SQLite's full-text search has it.
CREATE FUNCTION bm25_of(count float8, length float8, usual_length float8, rarity float8) RETURNS float8 LANGUAGE sql IMMUTABLE
    RETURN rarity * (2.2 - 2.2 / (1 + count / (0.3 + 0.9 * length / greatest(usual_length, 1))));
CREATE FUNCTION rarity(matches bigint, documents bigint) RETURNS float8 LANGUAGE sql IMMUTABLE
    RETURN greatest(ln((greatest(documents - matches, 0) + 0.5) / (matches + 0.5))::float8, 0.000001);
DROP FUNCTION saturated;

-- Whether a text has all the wanted words, with at most so many others between the first and the last.
CREATE FUNCTION are_near(words text, wanted text, distance bigint) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT EXISTS (
        SELECT 1 FROM (
            SELECT array_agg(word) OVER (ORDER BY place RANGE BETWEEN CURRENT ROW AND distance + 1 FOLLOWING) AS near
            FROM unnest(string_to_array(words, ' ')) WITH ORDINALITY AS words (word, place)
            WHERE word = ANY (string_to_array(wanted, ' '))
        ) stretches WHERE near @> string_to_array(wanted, ' ')
    )
$$;
