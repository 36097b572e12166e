//! An OAI-PMH 2.0 provider, with DSpace's identifiers and set names. It shows everyone the same.

mod metadata_formats;
mod request;
mod verbs;
mod xml;

use api::{Context, Reply, Route};
use formats::dublin_core::OAI;
use model::Result;

use crate::{
    request::{Failure, Request},
    xml::Xml,
};

const ROUTES: &[Route] = &[
    Route::get("/oai/request", answer)
        .about("Ask by OAI-PMH")
        .takes("verb! metadataPrefix record set from until resumptionToken")
        .gives("Xml"),
    Route::post("/oai/request", answer)
        .about("Ask by OAI-PMH")
        .takes("verb! metadataPrefix record set from until resumptionToken")
        .gives("Xml")
        .without_csrf()
        .only_reading(),
];

api::component!(ROUTES);

/// The protocol's errors are replies with the status 200.
fn answer(cx: &Context) -> Result<Reply> {
    let (now, arguments, mut body) = (format!("{}Z", &store::now()[..19]), cx.form_fields(), Xml::default());
    let outcome = cx.db.snapshot(|| {
        match Request::read(&arguments).and_then(|request| verbs::answer(cx, &request, &mut body)) {
            Ok(()) => Ok(None),
            Err(Failure::Protocol(code, message)) => Ok(Some((code, message))),
            Err(Failure::Other(error)) => Err(error),
        }
    })?;
    let is_understood = !matches!(outcome, Some(("badVerb" | "badArgument", _)));
    let echoed = arguments.iter().filter(|_| is_understood).map(|(name, value)| (name.as_str(), value.as_str()));
    let (location, mut xml) = (format!("{OAI} {OAI}OAI-PMH.xsd"), Xml::document());
    xml.within("OAI-PMH", &[("xmlns", OAI), xml::INSTANCE, ("xsi:schemaLocation", &location)], |xml| {
        xml.text("responseDate", &now);
        xml.leaf("request", &echoed.collect::<Vec<_>>(), &base_url(cx));
        match outcome {
            Some((code, message)) => xml.leaf("error", &[("code", code)], &message),
            None => xml.append(body),
        }
    });
    Ok(Reply::xml(xml.into_text()))
}

fn base_url(cx: &Context) -> String {
    format!("{}/oai/request", cx.server_url)
}
