//! A request's verb and arguments, and the resumption tokens that stand for them.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use chrono::NaiveDateTime;
use formats::dublin_core::Format;
use model::{ids::ObjectId, named_enum};
use serde::{Deserialize, Serialize};

const TOKEN: &str = "resumptionToken";
const INSTANT: &str = "%Y-%m-%dT%H:%M:%SZ";

pub enum Failure {
    /// One of the protocol's codes, and a message.
    Protocol(&'static str, String),
    Other(model::Error),
}

impl From<model::Error> for Failure {
    fn from(error: model::Error) -> Self {
        Self::Other(error)
    }
}

pub fn refuse<T>(code: &'static str, message: impl Into<String>) -> Result<T, Failure> {
    Err(Failure::Protocol(code, message.into()))
}

named_enum! {
    Verb {
        Identify = "Identify",
        ListMetadataFormats = "ListMetadataFormats",
        ListSets = "ListSets",
        GetRecord = "GetRecord",
        ListIdentifiers = "ListIdentifiers",
        ListRecords = "ListRecords",
    }
}

impl Verb {
    /// The arguments that it needs, and those that it may have.
    fn arguments(self) -> (&'static [&'static str], &'static [&'static str]) {
        match self {
            Self::Identify => (&[], &[]),
            Self::ListMetadataFormats => (&[], &["identifier"]),
            Self::ListSets => (&[], &[TOKEN]),
            Self::GetRecord => (&["identifier", "metadataPrefix"], &[]),
            Self::ListIdentifiers | Self::ListRecords => (&["metadataPrefix"], &["from", "until", "set", TOKEN]),
        }
    }
}

/// What a harvester asks for. A resumption token is this as JSON, so it never expires and the server keeps nothing.
#[derive(Clone, Serialize, Deserialize)]
pub struct Request {
    pub verb: Verb,
    pub format: Format,
    pub identifier: Option<String>,
    pub set: Option<String>,
    pub from: Option<String>,
    pub until: Option<String>,
    /// How far the list has come. Only a request from a token has this.
    pub position: Option<Position>,
}

/// A place in a list. Tokens that harvesters hold have it as an array, so it keeps that form.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "(ObjectId, u32, u64)", into = "(ObjectId, u32, u64)")]
pub struct Position {
    /// The id of the last entry that was sent.
    pub after: ObjectId,
    /// How many entries have been sent.
    pub cursor: u32,
    /// How many there were in all at the start.
    pub total: u64,
}

impl From<(ObjectId, u32, u64)> for Position {
    fn from((after, cursor, total): (ObjectId, u32, u64)) -> Self {
        Self { after, cursor, total }
    }
}

impl From<Position> for (ObjectId, u32, u64) {
    fn from(position: Position) -> Self {
        (position.after, position.cursor, position.total)
    }
}

impl Request {
    pub fn read(arguments: &[(String, String)]) -> Result<Self, Failure> {
        let all = |name: &'static str| {
            arguments.iter().filter(move |(known, _)| known == name).map(|(_, value)| value.as_str())
        };
        let one = |name| all(name).next();
        let Some(verb) = one("verb").and_then(Verb::from_name).filter(|_| all("verb").count() == 1) else {
            return refuse("badVerb", "The request needs one of the six verbs, once");
        };
        let (needed, optional) = verb.arguments();
        for (name, value) in arguments {
            let known = needed.iter().chain(optional).chain(&["verb"]).find(|known| *known == name);
            if value.is_empty() || known.is_none_or(|name| all(name).count() > 1) {
                return refuse(
                    "badArgument",
                    format!("The argument {name:.50} is empty, repeated, or not one of {verb}"),
                );
            }
        }
        if let Some(token) = one(TOKEN) {
            return if arguments.len() > 2 {
                refuse("badArgument", "A token must come alone")
            } else {
                Self::resumed(verb, token)
            };
        }
        if let Some(missing) = needed.iter().find(|name| one(name).is_none()) {
            return refuse("badArgument", format!("{verb} needs the argument {missing}"));
        }
        let from = instant(one("from"), "00:00:00")?;
        let until = instant(one("until"), "23:59:59")?;
        if one("from").zip(one("until")).is_some_and(|(from, until)| from.len() != until.len() || from > until) {
            return refuse("badArgument", "`from` and `until` must be equally precise, and in that order");
        }
        let Some(format) = one("metadataPrefix").map_or(Some(Format::Simple), Format::from_name) else {
            return refuse("cannotDisseminateFormat", "The formats are oai_dc, qdc, dim and ore");
        };
        let text = |name| one(name).map(str::to_owned);
        Ok(Self { verb, format, identifier: text("identifier"), set: text("set"), from, until, position: None })
    }

    fn resumed(verb: Verb, token: &str) -> Result<Self, Failure> {
        if let Ok(json) = BASE64_URL_SAFE_NO_PAD.decode(token)
            && let Ok(request) = serde_json::from_slice::<Self>(&json)
            && request.verb == verb
            && request.position.is_some()
            && request.from.iter().chain(&request.until).all(|text| is_instant(text))
        {
            return Ok(request);
        }
        refuse("badResumptionToken", "This repository gave no such token for this verb")
    }

    pub fn token(&self, position: Position) -> model::Result<String> {
        Ok(BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(&Self { position: Some(position), ..self.clone() })?))
    }
}

/// A day stands for the given time of it.
fn instant(text: Option<&str>, time: &str) -> Result<Option<String>, Failure> {
    let Some(text) = text else { return Ok(None) };
    let whole = if text.contains('T') { text.to_owned() } else { format!("{text}T{time}Z") };
    if !is_instant(&whole) {
        return refuse("badArgument", "A date must be YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ");
    }
    Ok(Some(whole))
}

/// Instants are compared as text, so the signs, spaces and short numbers that chrono allows are not allowed here.
fn is_instant(text: &str) -> bool {
    let parsed = NaiveDateTime::parse_from_str(text, INSTANT);
    text.len() == 20 && parsed.is_ok_and(|parsed| parsed.format(INSTANT).to_string() == text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_must_be_in_the_form_that_sorts() {
        for date in ["2020- 1-01", "+2020-1-01", "2020-01-01T 0:00:00Z", "2020-01-01T00:00:00"] {
            assert!(instant(Some(date), "00:00:00").is_err(), "{date}");
        }
        let json = r#"{"verb":"ListRecords","format":"oai_dc","from":"soon","position":[9,100,250]}"#;
        assert!(Request::resumed(Verb::ListRecords, &BASE64_URL_SAFE_NO_PAD.encode(json)).is_err());
    }

    #[test]
    fn a_token_has_its_position_as_an_array() {
        let json = r#"{"verb":"ListRecords","format":"oai_dc","identifier":null,"set":null,"from":null,"until":null,"position":[9,100,250]}"#;
        let token = BASE64_URL_SAFE_NO_PAD.encode(json);
        let request = Request::resumed(Verb::ListRecords, &token).ok().unwrap();
        let position = request.position.unwrap();
        assert_eq!((position.after, position.cursor, position.total), (9.into(), 100, 250));
        assert_eq!(request.token(position).unwrap(), token);
        assert!(Request::resumed(Verb::ListSets, &token).is_err());
    }
}
