-- How many listings have each term, so that the facets of a whole repository need no pass over it.
ALTER TABLE terms ADD COLUMN size INTEGER NOT NULL DEFAULT 0;
UPDATE terms SET size = (SELECT count(*) FROM listing_terms WHERE term_id = terms.id);
CREATE INDEX terms_by_size ON terms (filter, size);

CREATE TRIGGER term_gains_a_listing AFTER INSERT ON listing_terms BEGIN
    UPDATE terms SET size = size + 1 WHERE id = NEW.term_id;
END;
CREATE TRIGGER term_loses_a_listing AFTER DELETE ON listing_terms BEGIN
    UPDATE terms SET size = size - 1 WHERE id = OLD.term_id;
END;
