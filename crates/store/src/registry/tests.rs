use model::{
    Error,
    paging::{PageRequest, Sort},
};

use super::{
    bitstream_formats::{self as formats, Description, SupportLevel, UNKNOWN},
    fields::{self, Filter},
    schemas,
};
use crate::{
    deletion,
    files::bitstreams,
    may,
    testing::{SampleSite, titled},
};

fn last_by(field: &str) -> PageRequest {
    PageRequest { sort: Some(Sort { field: field.into(), descending: true }), ..PageRequest::first(1) }
}

#[test]
fn a_field_and_its_schema_can_be_deleted_only_while_no_object_uses_them() {
    let site = SampleSite::new();
    let db = &site.db;
    let admin = site.admin.require_site_admin().unwrap();
    let schema = db.write(|tx| schemas::create(tx, admin, "zoo", "urn:zoo")).unwrap();
    let field = db.write(|tx| fields::create(tx, admin, &schema, "hive", Some("size"), None)).unwrap();
    assert_eq!(field.name, "zoo.hive.size");
    assert_eq!(field.schema.id, schema.id);

    let mut metadata = titled("Bees");
    metadata.set("zoo.hive.size", "large");
    let item = site.add_item(metadata);
    assert!(matches!(db.write(|tx| fields::delete(tx, admin, &field)), Err(Error::Unprocessable(_))));
    assert!(matches!(db.write(|tx| schemas::delete(tx, admin, &schema)), Err(Error::Unprocessable(_))));

    site.change(&item, may::Delete, deletion::delete);
    db.write(|tx| fields::delete(tx, admin, &field)).unwrap();
    db.write(|tx| schemas::delete(tx, admin, &schema)).unwrap();
    assert_eq!(fields::unregistered(db, ["dc.title", "zoo.hive.size"]).unwrap(), ["zoo.hive.size"]);
    assert!(matches!(schemas::load(db, schema.id), Err(Error::NotFound(_))));
}

#[test]
fn schemas_and_fields_are_edited_and_listed() {
    let site = SampleSite::new();
    let db = &site.db;
    let admin = site.admin.require_site_admin().unwrap();
    let schema = db.write(|tx| schemas::create(tx, admin, "zoo", "urn:zoo")).unwrap();
    db.write(|tx| schemas::set_namespace(tx, admin, &schema, "urn:animals")).unwrap();
    assert_eq!(schemas::page(db, &last_by("prefix")).unwrap().entries[0].namespace, "urn:animals");

    let field = db.write(|tx| fields::create(tx, admin, &schema, "hive", None, None)).unwrap();
    let noted = db.write(|tx| fields::set_scope_note(tx, admin, &field, Some("Where bees live"))).unwrap();
    assert_eq!(noted.revision, field.revision + 1);
    let total_starting_with = |start| {
        let filter = Filter { schema: Some("zoo"), starting_with: Some(start), ..Filter::default() };
        fields::page(db, &filter, &last_by("name")).unwrap().total
    };
    assert_eq!(["hi", "ive", "%"].map(total_starting_with), [1, 0, 0]);
}

#[test]
fn a_format_is_detected_and_its_files_outlive_it() {
    let site = SampleSite::new();
    let db = &site.db;
    let admin = site.admin.require_site_admin().unwrap();
    let mut about = Description {
        short_description: "Hive".into(),
        description: None,
        mimetype: Some("application/x-hive".into()),
        support_level: SupportLevel::Known,
        internal: false,
        extensions: Vec::new(),
    };
    let format = db.write(|tx| formats::create(tx, admin, &about)).unwrap();
    assert!(matches!(db.write(|tx| formats::create(tx, admin, &about)), Err(Error::Unprocessable(_))));
    about.extensions.push("hive".into());
    db.write(|tx| formats::update(tx, admin, &format, &about)).unwrap();
    assert_eq!(formats::page(db, &last_by("id")).unwrap().entries[0].about.extensions, ["hive"]);

    assert_eq!(formats::detect(db, ["no extension", "a.HIVE"], Some("application/pdf")).unwrap(), format.id);
    assert_eq!(formats::detect(db, ["a", "b"], Some("application/x-hive")).unwrap(), format.id);
    assert_eq!(formats::detect(db, ["a", "b"], None).unwrap(), UNKNOWN);

    let file = site.add_file(&site.add_bundle(&site.add_item(titled("Bees")), "ORIGINAL"), "a.hive");
    site.change(&file, may::Write, |tx, file| bitstreams::set_format(tx, &file, &format));
    db.write(|tx| formats::delete(tx, admin, &format)).unwrap();
    assert_eq!(site.reload(&site.admin, &file).file().unwrap().format_id, UNKNOWN);
}
