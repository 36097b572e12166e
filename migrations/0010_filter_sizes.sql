-- How many terms each filter has, so that a browse of its values need not count them.
CREATE TABLE filter_sizes (filter TEXT PRIMARY KEY, size INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO filter_sizes (filter, size) SELECT filter, count(*) FROM terms GROUP BY filter;

CREATE TRIGGER filter_gains_a_term AFTER INSERT ON terms BEGIN
    INSERT INTO filter_sizes (filter, size) VALUES (NEW.filter, 1) ON CONFLICT (filter) DO UPDATE SET size = size + 1;
END;
CREATE TRIGGER filter_loses_a_term AFTER DELETE ON terms BEGIN
    UPDATE filter_sizes SET size = size - 1 WHERE filter = OLD.filter;
END;
