//! What only the record of the site has.

use std::collections::BTreeMap;

use uuid::Uuid;

use super::{Doi, is_default, sparse};

sparse! {
    /// The registries and other things that a repository has once.
    Site {
        ;
        /// The group that everybody is in.
        anonymous_group: Option<Uuid>,
        /// The group of the site's administrators.
        administrator_group: Option<Uuid>,
        /// The registries take the place of an empty site's own. Otherwise they are added to them.
        is_whole: bool,
        /// The metadata registry.
        schemas: Vec<Schema>,
        /// The registry of file formats.
        formats: Vec<Format>,
        /// The message that every page shows.
        alert: Option<serde_json::Value>,
        /// The last number that was given, of each kind. None is ever given twice.
        counters: BTreeMap<String, i64>,
        /// DOIs that outlived their items.
        dois_of_deleted_items: Vec<Doi>,
    }
}

sparse! {
    /// A metadata schema of the registry.
    Schema {
        /// What its fields' names start with, such as `dc`.
        prefix: String,
        /// The URI that names it.
        namespace: String;
        /// Its id.
        number: Option<i64>,
        /// Its registered fields.
        fields: Vec<Field>,
    }
}

sparse! {
    /// A metadata field of the registry.
    Field {
        /// The second part of its name, such as `date`.
        element: String;
        /// Its id.
        number: Option<i64>,
        /// The third part of its name, such as `issued`.
        qualifier: Option<String>,
        /// What the field is for.
        scope_note: Option<String>,
    }
}

sparse! {
    /// A file format of the registry.
    Format {
        /// Its name, which no other format has.
        short_description: String,
        /// How well the repository promises to preserve it.
        support_level: String;
        /// Its id.
        number: Option<i64>,
        /// What it is, at more length.
        description: Option<String>,
        /// The media type that its files are sent with.
        mimetype: Option<String>,
        /// It is for the repository's own files, such as licences.
        internal: bool,
        /// The endings of file names that it is recognised by.
        extensions: Vec<String>,
    }
}
