-- The triggers of migration 10.

CREATE FUNCTION terms_of_filters_are_counted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO filter_sizes AS known VALUES (coalesce(NEW.filter, OLD.filter), CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END)
    ON CONFLICT (filter) DO UPDATE SET size = known.size + excluded.size;
    RETURN NULL;
END $$;
CREATE TRIGGER terms_of_filters_are_counted AFTER INSERT OR DELETE ON terms FOR EACH ROW EXECUTE FUNCTION terms_of_filters_are_counted();
