//! What a UI needs to draw a submission: definitions, sections, forms, vocabularies and licences to choose from.

mod access;
mod creative_commons;
mod definitions;
mod forms;
mod vocabularies;

use api::Route;
use model::config::submission::SectionType::{Access, Upload};

const ROUTES: &[Route] = &[
    Route::get("/api/config/submissiondefinitions", definitions::list)
        .about("List the submission definitions")
        .gives_page("submissiondefinitions", "SubmissionDefinition"),
    Route::get("/api/config/submissiondefinitions/search/findByCollection", definitions::of_collection)
        .about("Find a collection's submission definition")
        .requires(&["uuid"])
        .gives("SubmissionDefinition"),
    Route::get("/api/config/submissiondefinitions/{id}", |cx| cx.one(definitions::load(cx)?))
        .about("Read a submission definition")
        .gives("SubmissionDefinition"),
    Route::get("/api/config/submissiondefinitions/{id}/collections", |cx| cx.follow(definitions::load(cx)?))
        .about("List the collections that name a submission definition")
        .gives_page("collections", "Collection"),
    Route::get("/api/config/submissiondefinitions/{id}/sections", |cx| cx.follow(definitions::load(cx)?))
        .about("List the sections of a submission definition")
        .gives_page("sections", "SubmissionSection"),
    Route::get("/api/config/submissionsections", definitions::sections)
        .about("List the sections of submissions")
        .gives_page("submissionsections", "SubmissionSection"),
    Route::get("/api/config/submissionsections/{id}", definitions::section)
        .about("Read a section")
        .gives("SubmissionSection"),
    Route::get("/api/config/submissionforms", forms::list)
        .about("List the forms")
        .gives_page("submissionforms", "SubmissionForm"),
    Route::get("/api/config/submissionforms/{id}", forms::read).about("Read a form").gives("SubmissionForm"),
    Route::get("/api/config/submissionuploads", access::uploads)
        .about("List the options of the upload sections")
        .gives_page("submissionuploads", "SubmissionUpload"),
    Route::get("/api/config/submissionuploads/{id}", |cx| cx.one(access::load(cx, Upload)?))
        .about("Read the options of an upload section")
        .gives("SubmissionUpload"),
    Route::get("/api/config/submissionuploads/{id}/metadata", |cx| cx.follow(access::load(cx, Upload)?))
        .about("Read the form for the files of an upload section")
        .gives_or_nothing("SubmissionForm"),
    Route::unsupported("/api/config/submissionaccessoptions"),
    Route::get("/api/config/submissionaccessoptions/{id}", |cx| cx.one(access::load(cx, Access)?))
        .about("Read the options of an access section")
        .gives("SubmissionAccessOption"),
    Route::get("/api/config/submissioncclicenses", creative_commons::list)
        .about("List the families of Creative Commons licences")
        .gives_page("submissioncclicenses", "CreativeCommonsLicense"),
    Route::get("/api/config/submissioncclicenses/{id}", creative_commons::read)
        .about("Read a family of Creative Commons licences")
        .gives("CreativeCommonsLicense"),
    Route::get("/api/config/submissioncclicenseUrls/search/rightsByQuestions", creative_commons::by_answers)
        .about("Find the licence that a set of answers chooses")
        .requires(&["license"])
        .gives("CreativeCommonsUrl"),
    Route::get("/api/submission/vocabularies", vocabularies::list)
        .about("List the vocabularies")
        .gives_page("vocabularies", "Vocabulary"),
    Route::get("/api/submission/vocabularies/search/byMetadataAndCollection", vocabularies::of_field)
        .about("Find the vocabulary of a field in a collection's forms")
        .requires(&["metadata", "collection"])
        .gives_or_nothing("Vocabulary"),
    Route::get("/api/submission/vocabularies/{id}", |cx| cx.one(vocabularies::load(cx)?))
        .about("Read a vocabulary")
        .gives("Vocabulary"),
    Route::get("/api/submission/vocabularies/{id}/entries", vocabularies::entries)
        .about("List or search a vocabulary's entries")
        .takes(&["filter", "exact", "entryID"])
        .gives_page("entries", "VocabularyEntry"),
    Route::unsupported("/api/submission/vocabularyEntryDetails"),
    Route::get("/api/submission/vocabularyEntryDetails/search/top", vocabularies::top)
        .about("List the top entries of a vocabulary that is a tree")
        .requires(&["vocabulary"])
        .gives_page("vocabularyEntryDetails", "VocabularyEntryDetail"),
    Route::get("/api/submission/vocabularyEntryDetails/{id}", |cx| cx.one(vocabularies::detail(cx)?))
        .about("Read an entry of a vocabulary")
        .gives("VocabularyEntryDetail"),
    Route::get("/api/submission/vocabularyEntryDetails/{id}/parent", |cx| cx.follow(vocabularies::detail(cx)?))
        .about("Read an entry's parent")
        .gives_or_nothing("VocabularyEntryDetail"),
    Route::get("/api/submission/vocabularyEntryDetails/{id}/children", |cx| cx.follow(vocabularies::detail(cx)?))
        .about("List an entry's children")
        .gives_page("children", "VocabularyEntryDetail"),
];

api::family!(ROUTES);
