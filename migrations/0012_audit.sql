-- What one transaction changed in one object. Rows name objects by UUID, since they outlive them and go into backups.
CREATE TABLE audit_entries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    object TEXT NOT NULL,
    kind TEXT NOT NULL,
    -- The item of a bundle or a file, or the container of a logo, a template or a role's group.
    holder TEXT,
    action TEXT NOT NULL,
    changed_at TEXT NOT NULL,
    person TEXT,
    token TEXT,
    job TEXT,
    request TEXT,
    changes TEXT NOT NULL
);
CREATE INDEX audit_entries_by_object ON audit_entries (object);
CREATE INDEX audit_entries_by_holder ON audit_entries (holder) WHERE holder IS NOT NULL;

-- The triggers below write here, so no way of changing a record can forget to. Each commit turns the rows into entries.
-- Metadata is its document. Any other value is a JSON list, whose parts store/audit/changes.rs names.
CREATE TABLE audit_notes (object_id INTEGER NOT NULL, aspect TEXT NOT NULL, old_value TEXT, new_value TEXT);
CREATE INDEX audit_notes_by_object ON audit_notes (object_id);

CREATE TRIGGER audit_new_object AFTER INSERT ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'object', NULL, json_array(NEW.name);
    INSERT INTO audit_notes SELECT NEW.id, 'parent',
        NULL, json_array((SELECT uuid FROM objects WHERE id = coalesce(NEW.parent_id, NEW.container_id)));
    INSERT INTO audit_notes SELECT NEW.id, 'handle', NULL, json_array(NEW.handle) WHERE NEW.handle IS NOT NULL;
END;
CREATE TRIGGER audit_metadata AFTER UPDATE OF metadata ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'metadata', OLD.metadata, NEW.metadata WHERE OLD.metadata <> NEW.metadata;
END;
CREATE TRIGGER audit_place AFTER UPDATE OF parent_id, container_id, handle ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'parent',
        json_array((SELECT uuid FROM objects WHERE id = CASE OLD.kind WHEN 'item' THEN OLD.container_id ELSE OLD.parent_id END)),
        json_array((SELECT uuid FROM objects WHERE id = CASE NEW.kind WHEN 'item' THEN NEW.container_id ELSE NEW.parent_id END))
        WHERE (OLD.parent_id IS DISTINCT FROM NEW.parent_id OR NEW.kind = 'item')
        AND NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = NEW.id);
    INSERT INTO audit_notes SELECT NEW.id, 'handle',
        json_array(OLD.handle), json_array(NEW.handle)
        WHERE OLD.handle IS DISTINCT FROM NEW.handle;
END;
CREATE TRIGGER audit_lost_object BEFORE DELETE ON objects FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.id, 'object',
        json_array(OLD.name, OLD.uuid, OLD.kind, coalesce(OLD.item_id, OLD.parent_id)), NULL
        WHERE NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = OLD.id);
    INSERT INTO audit_notes SELECT OLD.id, 'metadata',
        OLD.metadata, NULL
        WHERE NOT EXISTS (SELECT 1 FROM deleted_containers WHERE id = OLD.id);
END;
CREATE TRIGGER audit_lost_container AFTER INSERT ON deleted_containers FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT id, 'object', json_array(name, uuid, kind, parent_id), NULL FROM objects WHERE id = NEW.id;
    INSERT INTO audit_notes SELECT id, 'metadata', metadata, NULL FROM objects WHERE id = NEW.id;
END;
CREATE TRIGGER audit_new_item AFTER INSERT ON items FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'state', NULL, json_array(NEW.state);
    INSERT INTO audit_notes SELECT NEW.id, 'discoverable', NULL, json_array(NEW.discoverable);
END;
CREATE TRIGGER audit_item AFTER UPDATE OF state, discoverable, is_superseded ON items FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'state',
        json_array(OLD.state), json_array(NEW.state)
        WHERE OLD.state IS DISTINCT FROM NEW.state;
    INSERT INTO audit_notes SELECT NEW.id, 'discoverable',
        json_array(OLD.discoverable), json_array(NEW.discoverable)
        WHERE OLD.discoverable IS DISTINCT FROM NEW.discoverable;
    INSERT INTO audit_notes SELECT NEW.id, 'superseded',
        json_array(OLD.is_superseded), json_array(NEW.is_superseded)
        WHERE OLD.is_superseded IS DISTINCT FROM NEW.is_superseded;
END;
CREATE TRIGGER audit_person AFTER UPDATE OF email, netid, can_log_in, require_certificate, password_hash ON people FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'email',
        json_array(OLD.email), json_array(NEW.email)
        WHERE OLD.email IS DISTINCT FROM NEW.email;
    INSERT INTO audit_notes SELECT NEW.id, 'netid',
        json_array(OLD.netid), json_array(NEW.netid)
        WHERE OLD.netid IS DISTINCT FROM NEW.netid;
    INSERT INTO audit_notes SELECT NEW.id, 'canLogIn',
        json_array(OLD.can_log_in), json_array(NEW.can_log_in)
        WHERE OLD.can_log_in IS DISTINCT FROM NEW.can_log_in;
    INSERT INTO audit_notes SELECT NEW.id, 'requireCertificate',
        json_array(OLD.require_certificate), json_array(NEW.require_certificate)
        WHERE OLD.require_certificate IS DISTINCT FROM NEW.require_certificate;
    INSERT INTO audit_notes SELECT NEW.id, 'password',
        NULL, json_array('changed')
        WHERE OLD.password_hash IS DISTINCT FROM NEW.password_hash;
END;
CREATE TRIGGER audit_group AFTER UPDATE OF name ON groups FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'name',
        json_array(OLD.name), json_array(NEW.name)
        WHERE OLD.name IS DISTINCT FROM NEW.name;
END;
CREATE TRIGGER audit_bundle AFTER UPDATE OF primary_bitstream_id ON bundles FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'primaryBitstream',
        json_array((SELECT uuid FROM objects WHERE id = OLD.primary_bitstream_id)),
        json_array((SELECT uuid FROM objects WHERE id = NEW.primary_bitstream_id))
        WHERE OLD.primary_bitstream_id IS DISTINCT FROM NEW.primary_bitstream_id;
END;
CREATE TRIGGER audit_format AFTER UPDATE OF format_id ON bitstreams FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'format',
        json_array((SELECT short_description FROM formats WHERE id = OLD.format_id)),
        json_array((SELECT short_description FROM formats WHERE id = NEW.format_id))
        WHERE OLD.format_id IS DISTINCT FROM NEW.format_id;
END;
CREATE TRIGGER audit_new_file AFTER INSERT ON bitstreams FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.id, 'md5', NULL, json_array((SELECT md5 FROM blobs WHERE id = NEW.blob_id));
END;
CREATE TRIGGER audit_lost_file AFTER DELETE ON bitstreams FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.id, 'md5', json_array((SELECT md5 FROM blobs WHERE id = OLD.blob_id)), NULL;
END;
CREATE TRIGGER audit_new_version AFTER INSERT ON versions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'version', NULL, json_array(NEW.number);
END;
CREATE TRIGGER audit_version AFTER UPDATE OF summary ON versions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'versionSummary',
        json_array(OLD.summary), json_array(NEW.summary)
        WHERE OLD.summary IS DISTINCT FROM NEW.summary;
END;
CREATE TRIGGER audit_new_doi AFTER INSERT ON dois FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'doi', NULL, json_array(NEW.doi) WHERE NEW.item_id IS NOT NULL;
END;

-- What goes because a person, a group or a collection was deleted is not noted on each object that named it.
CREATE TRIGGER audit_new_policy AFTER INSERT ON policies FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.object_id, 'policies',
        NULL,
        json_array(NEW.action, (SELECT uuid FROM objects WHERE id = NEW.principal_id), NEW.start_date, NEW.end_date, NEW.name, NEW.description);
END;
CREATE TRIGGER audit_changed_policy AFTER UPDATE ON policies FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.object_id, 'policies',
        json_array(OLD.action, (SELECT uuid FROM objects WHERE id = OLD.principal_id), OLD.start_date, OLD.end_date, OLD.name, OLD.description),
        NULL;
    INSERT INTO audit_notes SELECT NEW.object_id, 'policies',
        NULL,
        json_array(NEW.action, (SELECT uuid FROM objects WHERE id = NEW.principal_id), NEW.start_date, NEW.end_date, NEW.name, NEW.description);
END;
CREATE TRIGGER audit_lost_policy AFTER DELETE ON policies FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.object_id, 'policies',
        json_array(OLD.action, (SELECT uuid FROM objects WHERE id = OLD.principal_id), OLD.start_date, OLD.end_date, OLD.name, OLD.description),
        NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.object_id) AND EXISTS (SELECT 1 FROM objects WHERE id = OLD.principal_id);
END;
CREATE TRIGGER audit_new_condition AFTER INSERT ON access_conditions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.object_id, 'accessConditions',
        NULL, json_array(NEW.name, NEW.start_date, NEW.end_date);
END;
CREATE TRIGGER audit_lost_condition AFTER DELETE ON access_conditions FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.object_id, 'accessConditions',
        json_array(OLD.name, OLD.start_date, OLD.end_date), NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.object_id);
END;
CREATE TRIGGER audit_new_member AFTER INSERT ON members FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.group_id, 'members',
        NULL, json_array((SELECT uuid FROM objects WHERE id = NEW.member_id));
END;
CREATE TRIGGER audit_lost_member AFTER DELETE ON members FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.group_id, 'members',
        json_array((SELECT uuid FROM objects WHERE id = OLD.member_id)), NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.member_id);
END;
CREATE TRIGGER audit_new_mapping AFTER INSERT ON mappings FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'mappedCollections',
        NULL, json_array((SELECT uuid FROM objects WHERE id = NEW.collection_id));
END;
CREATE TRIGGER audit_changed_mapping AFTER UPDATE ON mappings FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'mappedCollections',
        json_array((SELECT uuid FROM objects WHERE id = OLD.collection_id)), NULL;
    INSERT INTO audit_notes SELECT NEW.item_id, 'mappedCollections',
        NULL, json_array((SELECT uuid FROM objects WHERE id = NEW.collection_id));
END;
CREATE TRIGGER audit_lost_mapping AFTER DELETE ON mappings FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'mappedCollections',
        json_array((SELECT uuid FROM objects WHERE id = OLD.collection_id)), NULL
        WHERE EXISTS (SELECT 1 FROM objects WHERE id = OLD.collection_id);
END;
CREATE TRIGGER audit_new_relationship AFTER INSERT ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.item_id, 'relationships',
        NULL, json_array(NEW.relationship_id, NEW.label, NEW.place, NEW.other_name);
    INSERT INTO audit_notes SELECT own.item_id, 'relatedItems', NULL, json_array(own.relationship_id, o.uuid)
        FROM relationship_ends own, relationship_ends other, objects o
        WHERE own.relationship_id = NEW.relationship_id AND other.relationship_id = NEW.relationship_id
        AND other.is_left <> own.is_left AND o.id = other.item_id;
END;
CREATE TRIGGER audit_related_item AFTER UPDATE OF item_id ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT item_id, 'relatedItems',
        json_array(relationship_id, (SELECT uuid FROM objects WHERE id = OLD.item_id)),
        json_array(relationship_id, (SELECT uuid FROM objects WHERE id = NEW.item_id))
        FROM relationship_ends WHERE relationship_id = NEW.relationship_id AND is_left <> NEW.is_left;
    INSERT INTO audit_notes SELECT NEW.item_id, 'relatedItems', NULL, json_array(e.relationship_id, o.uuid)
        FROM relationship_ends e, objects o
        WHERE e.relationship_id = NEW.relationship_id AND e.is_left <> NEW.is_left AND o.id = e.item_id
        AND OLD.item_id <> NEW.item_id;
END;
CREATE TRIGGER audit_changed_relationship AFTER UPDATE ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'relationships',
        json_array(OLD.relationship_id, OLD.label, OLD.place, OLD.other_name), NULL;
    INSERT INTO audit_notes SELECT NEW.item_id, 'relationships',
        NULL, json_array(NEW.relationship_id, NEW.label, NEW.place, NEW.other_name);
END;
CREATE TRIGGER audit_lost_relationship AFTER DELETE ON relationship_ends FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.item_id, 'relationships',
        json_array(OLD.relationship_id, OLD.label, OLD.place, OLD.other_name), NULL;
END;
CREATE TRIGGER audit_new_task AFTER INSERT ON tasks FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT item_id, 'tasks',
        NULL, json_array(NEW.step, (SELECT uuid FROM objects WHERE id = NEW.owner_id))
        FROM submissions WHERE id = NEW.submission_id;
END;
CREATE TRIGGER audit_lost_task AFTER DELETE ON tasks FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT item_id, 'tasks',
        json_array(OLD.step, (SELECT uuid FROM objects WHERE id = OLD.owner_id)), NULL
        FROM submissions WHERE id = OLD.submission_id;
END;
CREATE TRIGGER audit_new_harvest AFTER INSERT ON harvests FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.collection_id, 'harvests',
        NULL, json_array(NEW.harvest_type, NEW.source, NEW.set_id, NEW.format);
END;
CREATE TRIGGER audit_lost_harvest AFTER DELETE ON harvests FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.collection_id, 'harvests',
        json_array(OLD.harvest_type, OLD.source, OLD.set_id, OLD.format), NULL;
END;
CREATE TRIGGER audit_new_token AFTER INSERT ON api_tokens FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT NEW.person_id, 'apiTokens', NULL, json_array(NEW.name);
END;
CREATE TRIGGER audit_lost_token AFTER DELETE ON api_tokens FOR EACH ROW BEGIN
    INSERT INTO audit_notes SELECT OLD.person_id, 'apiTokens', json_array(OLD.name), NULL;
END;
