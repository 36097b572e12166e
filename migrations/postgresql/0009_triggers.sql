-- The triggers of migration 9.

CREATE FUNCTION terms_are_counted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    UPDATE terms SET size = size + CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END WHERE id = coalesce(NEW.term_id, OLD.term_id);
    RETURN NULL;
END $$;
CREATE TRIGGER terms_are_counted AFTER INSERT OR DELETE ON listing_terms FOR EACH ROW EXECUTE FUNCTION terms_are_counted();
