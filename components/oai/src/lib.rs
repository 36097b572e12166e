//! An OAI-PMH 2.0 provider, with DSpace's identifiers and set names. It shows everyone the same.

mod metadata_formats;
mod request;
mod verbs;

use api::{Context, Reply, Route};
use formats::{dublin_core::OAI, xml::Xml};
use model::Result;

use crate::request::{Failure, Request};

const ROUTES: &[Route] = &[
    Route::get("/oai/request", answer)
        .about("Answer an OAI-PMH request")
        .requires(&["verb"])
        .takes(&["metadataPrefix", "record", "set", "from", "until", "resumptionToken"])
        .responds("Oai"),
    Route::post("/oai/request", answer)
        .about("Answer an OAI-PMH request")
        .requires(&["verb"])
        .takes(&["metadataPrefix", "record", "set", "from", "until", "resumptionToken"])
        .responds("Oai")
        .without_csrf()
        .only_reading(),
];

api::family!(ROUTES);

/// One of the errors that OAI-PMH defines. Its reply has the status 200.
struct ProtocolError {
    code: &'static str,
    message: String,
}

/// Answers a request, in the envelope that every response has.
fn answer(cx: &Context) -> Result<Reply> {
    // The protocol's times have no fractions of a second.
    let now = format!("{}Z", &store::now()[..19]);
    let arguments = cx.form_fields();
    let mut body = Xml::default();
    let error = cx.db.snapshot(|| {
        let outcome = Request::read(&arguments).and_then(|request| verbs::answer(cx, &request, &mut body));
        match outcome {
            Ok(()) => Ok(None),
            Err(Failure::Protocol(code, message)) => Ok(Some(ProtocolError { code, message })),
            Err(Failure::Other(error)) => Err(error),
        }
    })?;

    // The protocol has the arguments repeated, unless they were not understood.
    let mut echoed = Vec::new();
    if !matches!(error, Some(ProtocolError { code: "badVerb" | "badArgument", .. })) {
        echoed.extend(arguments.iter().map(|(name, value)| (name.as_str(), value.as_str())));
    }
    let schema_location = format!("{OAI} {OAI}OAI-PMH.xsd");
    let mut xml = Xml::document();
    xml.within("OAI-PMH", &[("xmlns", OAI), formats::xml::INSTANCE, ("xsi:schemaLocation", &schema_location)], |xml| {
        xml.text("responseDate", &now);
        xml.leaf("request", &echoed, &base_url(cx));
        match error {
            Some(ProtocolError { code, message }) => xml.leaf("error", &[("code", code)], &message),
            None => xml.append(body),
        }
    });
    Ok(Reply::xml(xml.into_text()))
}

/// The address that harvesters send their requests to.
fn base_url(cx: &Context) -> String {
    format!("{}/oai/request", cx.server_url)
}
