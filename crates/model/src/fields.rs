//! The names of the metadata fields that have a meaning for the program.

/// The name of any object.
pub const TITLE: &str = "dc.title";
/// An author's name, best as "Family, Given".
pub const AUTHOR: &str = "dc.contributor.author";
/// An author as simple Dublin Core has it, and so as harvests bring it.
pub const CREATOR: &str = "dc.creator";
/// An editor's name.
pub const EDITOR: &str = "dc.contributor.editor";
/// A date of which it is not known what happened on it.
pub const DATE: &str = "dc.date";
/// When the work was published. It may be a year or a month alone.
pub const ISSUED: &str = "dc.date.issued";
/// When the work was made.
pub const CREATED: &str = "dc.date.created";
/// When the item entered the archive.
pub const ACCESSIONED: &str = "dc.date.accessioned";
/// When the item became public.
pub const AVAILABLE: &str = "dc.date.available";
/// Any remark on an object, or the introduction of a community or a collection.
pub const DESCRIPTION: &str = "dc.description";
/// A summary of the work.
pub const ABSTRACT: &str = "dc.description.abstract";
/// Who deposited, approved or changed the item, and when.
pub const PROVENANCE: &str = "dc.description.provenance";
/// A keyword.
pub const SUBJECT: &str = "dc.subject";
/// The type of work, such as "Article".
pub const TYPE: &str = "dc.type";
/// The code of the work's language, such as `en_US`.
pub const LANGUAGE: &str = "dc.language.iso";
/// Who published the work, or the school of a thesis.
pub const PUBLISHER: &str = "dc.publisher";
/// The journal or the book that the work is in.
pub const PART_OF: &str = "dc.relation.ispartof";
/// The item's permanent address.
pub const URI: &str = "dc.identifier.uri";
/// The DOI that the work has from its publisher.
pub const DOI: &str = "dc.identifier.doi";
/// The number of the book.
pub const ISBN: &str = "dc.identifier.isbn";
/// The number of the journal or the series.
pub const ISSN: &str = "dc.identifier.issn";
/// A statement of rights, or the name of a licence.
pub const RIGHTS: &str = "dc.rights";
/// The address of the work's licence.
pub const RIGHTS_URI: &str = "dc.rights.uri";
/// The volume of the journal that the work is in.
pub const VOLUME: &str = "oaire.citation.volume";
/// The issue of the journal that the work is in.
pub const ISSUE: &str = "oaire.citation.issue";
/// The page on which the work begins.
pub const START_PAGE: &str = "oaire.citation.startPage";
/// The page on which the work ends.
pub const END_PAGE: &str = "oaire.citation.endPage";
/// What an item stands for, such as a Person or a Publication.
pub const ENTITY_TYPE: &str = "dspace.entity.type";
