-- Runs several writes in one round trip, each after the one before it.
-- Each entry of the list is a statement and then its parameters, all as text. The statement casts them.
CREATE FUNCTION run_each(batch text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    entry jsonb;
BEGIN
    FOR entry IN SELECT * FROM jsonb_array_elements(batch::jsonb) LOOP
        EXECUTE entry ->> 0 USING
            entry ->> 1, entry ->> 2, entry ->> 3, entry ->> 4, entry ->> 5, entry ->> 6, entry ->> 7, entry ->> 8,
            entry ->> 9, entry ->> 10, entry ->> 11, entry ->> 12, entry ->> 13, entry ->> 14, entry ->> 15, entry ->> 16;
    END LOOP;
END $$;
