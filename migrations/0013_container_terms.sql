-- The term's filter, where the listing is a community or a collection. A list of items' values leaves these out,
-- and so finds them without a look at every container.
ALTER TABLE listing_terms ADD COLUMN container_filter TEXT;
UPDATE listing_terms SET container_filter = (SELECT filter FROM terms WHERE id = term_id)
WHERE listing_id IN (SELECT id FROM objects WHERE kind IN ('community', 'collection'));
CREATE INDEX listing_terms_of_containers ON listing_terms (container_filter) WHERE container_filter IS NOT NULL;

CREATE INDEX cohorts_by_class ON cohorts (class);
