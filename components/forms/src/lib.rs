//! What a UI needs to draw a submission: definitions, sections, forms, vocabularies and licences to choose from.

mod access;
mod creative_commons;
mod definitions;
mod forms;
mod vocabularies;

use api::Route;
use model::config::submission::SectionType::{Access, Upload};

const ROUTES: &[Route] = &[
    Route::get("/api/config/submissiondefinitions", definitions::list),
    Route::get("/api/config/submissiondefinitions/search/findByCollection", definitions::of_collection).takes("uuid!"),
    Route::get("/api/config/submissiondefinitions/{id}", |cx| cx.one(definitions::load(cx)?)),
    Route::get("/api/config/submissiondefinitions/{id}/collections", |cx| cx.follow(definitions::load(cx)?)),
    Route::get("/api/config/submissiondefinitions/{id}/sections", |cx| cx.follow(definitions::load(cx)?)),
    Route::get("/api/config/submissionsections", definitions::sections),
    Route::get("/api/config/submissionsections/{id}", definitions::section),
    Route::get("/api/config/submissionforms", forms::list),
    Route::get("/api/config/submissionforms/{id}", forms::read),
    Route::get("/api/config/submissionuploads", access::uploads),
    Route::get("/api/config/submissionuploads/{id}", |cx| cx.one(access::load(cx, Upload)?)),
    Route::get("/api/config/submissionuploads/{id}/metadata", |cx| cx.follow(access::load(cx, Upload)?)),
    Route::unsupported("/api/config/submissionaccessoptions"),
    Route::get("/api/config/submissionaccessoptions/{id}", |cx| cx.one(access::load(cx, Access)?)),
    Route::get("/api/config/submissioncclicenses", creative_commons::list),
    Route::get("/api/config/submissioncclicenses/{id}", creative_commons::read),
    Route::get("/api/config/submissioncclicenseUrls/search/rightsByQuestions", creative_commons::by_answers)
        .takes("license!"),
    Route::get("/api/submission/vocabularies", vocabularies::list),
    Route::get("/api/submission/vocabularies/search/byMetadataAndCollection", vocabularies::of_field)
        .takes("metadata! collection!"),
    Route::get("/api/submission/vocabularies/{id}", |cx| cx.one(vocabularies::load(cx)?)),
    Route::get("/api/submission/vocabularies/{id}/entries", vocabularies::entries).takes("filter exact entryID"),
    Route::unsupported("/api/submission/vocabularyEntryDetails"),
    Route::get("/api/submission/vocabularyEntryDetails/search/top", vocabularies::top).takes("vocabulary!"),
    Route::get("/api/submission/vocabularyEntryDetails/{id}", |cx| cx.one(vocabularies::detail(cx)?)),
    Route::get("/api/submission/vocabularyEntryDetails/{id}/parent", |cx| cx.follow(vocabularies::detail(cx)?)),
    Route::get("/api/submission/vocabularyEntryDetails/{id}/children", |cx| cx.follow(vocabularies::detail(cx)?)),
];

api::component!(ROUTES);
