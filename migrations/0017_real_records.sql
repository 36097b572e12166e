-- The text of a file. Files with the same cohort have the same readers, so a search checks one for all.
-- A cohort is NULL until it is worked out again, and such a file is checked by itself.
ALTER TABLE file_texts ADD COLUMN item_id INTEGER;
ALTER TABLE file_texts ADD COLUMN cohort TEXT;
-- The rules and languages by which its words were indexed.
ALTER TABLE file_texts ADD COLUMN analysis TEXT NOT NULL DEFAULT '';
UPDATE file_texts SET item_id = (SELECT item_id FROM objects WHERE objects.id = file_texts.id);
CREATE INDEX file_texts_by_item ON file_texts (item_id, cohort);

CREATE TRIGGER text_gains_a_policy AFTER INSERT ON policies FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL WHERE id = NEW.object_id;
    UPDATE file_texts SET cohort = NULL
        WHERE NEW.action = 'ADMIN' AND item_id = (SELECT item_id FROM objects WHERE id = NEW.object_id);
END;
CREATE TRIGGER text_loses_a_policy AFTER DELETE ON policies FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL WHERE id = OLD.object_id;
    UPDATE file_texts SET cohort = NULL
        WHERE OLD.action = 'ADMIN' AND item_id = (SELECT item_id FROM objects WHERE id = OLD.object_id);
END;
CREATE TRIGGER text_has_a_policy_changed AFTER UPDATE ON policies FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL WHERE id IN (OLD.object_id, NEW.object_id);
    UPDATE file_texts SET cohort = NULL
        WHERE 'ADMIN' IN (OLD.action, NEW.action)
            AND item_id IN (SELECT item_id FROM objects WHERE id IN (OLD.object_id, NEW.object_id));
END;
CREATE TRIGGER text_is_moved AFTER UPDATE OF parent_id, container_id, item_id ON objects FOR EACH ROW BEGIN
    UPDATE file_texts SET cohort = NULL, item_id = NEW.item_id WHERE id = NEW.id;
END;

-- The text itself, deflated, from which a search shows passages.
CREATE TABLE extracted_texts (
    id INTEGER PRIMARY KEY REFERENCES file_texts (id) ON DELETE CASCADE,
    deflated BLOB NOT NULL
);

-- The folded words that metadata has had, among which a fuzzy search looks for similar ones.
CREATE TABLE known_words (word TEXT PRIMARY KEY) WITHOUT ROWID;

-- Of what a harvester gets. It is NULL until the item is next written.
ALTER TABLE oai_records ADD COLUMN digest TEXT;
-- All the containers that it has been offered in, as JSON, if those are more than `places`.
ALTER TABLE oai_records ADD COLUMN all_places TEXT;

-- Of the item, when its DOI was last noted to have changed.
ALTER TABLE dois ADD COLUMN work_digest TEXT;
-- A short hash of each text that the item's metadata has had.
ALTER TABLE dois ADD COLUMN text_hashes TEXT NOT NULL DEFAULT '';
