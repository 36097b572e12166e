//! Bundles and files.

use anyhow::{Context, Result};
use model::{
    Action, Kind,
    metadata::TITLE,
    records::{Content, File, FormatName, Record, derived_id},
};
use serde_json::Value;
use ureq::http::Method;

use super::{
    required,
    source::{Source, embedded, id_of, text},
};
use crate::client::{Payload, status};

pub const EMBEDS: &str =
    "embed=bundles/bitstreams/format&embed=bundles/primaryBitstream&embed.size=bundles/bitstreams=100";

/// `None` if its bytes are restricted, and this login may not read them.
pub fn file(source: &Source, resource: &Value) -> Result<Option<Record>> {
    let id = id_of(resource)?;
    if !source.is_administered()
        && let Err(error) =
            source.client.send(Method::HEAD, &format!("core/bitstreams/{id}/content"), Payload::Download(0))
    {
        source.leave_out("files that are not public", 1);
        return if matches!(status(&error), Some(401 | 403)) { Ok(None) } else { Err(error) };
    }
    let is_md5 = resource["checkSum"]["checkSumAlgorithm"].as_str().is_none_or(|name| name.eq_ignore_ascii_case("MD5"));
    let md5 = text(&resource["checkSum"], "value")
        .filter(|_| is_md5)
        .with_context(|| format!("its file {id} has no MD5"))?
        .to_lowercase();
    let content = Content::new(derived_id(format!("{id} {md5}")), required::number(resource, "sizeBytes")?, md5);
    let format = FormatName::Name(text(embedded(resource, "format"), "shortDescription").unwrap_or_default());
    let file =
        File { sequence: resource["sequenceId"].as_i64().filter(|number| *number >= 0), ..File::new(content, format) };
    Ok(Some(Record { file: Some(file), ..source.record(Kind::Bitstream, resource)? }))
}

pub fn bundles(source: &Source, item: &Value) -> Result<Vec<Record>> {
    let mut bundles = Vec::new();
    let bundles_path = format!("core/items/{}/bundles?embed=primaryBitstream", id_of(item)?);
    for bundle in source.listed(item, "bundles", &bundles_path)? {
        let path = format!("core/bundles/{}/bitstreams?embed=format", id_of(&bundle)?);
        let mut parts = Vec::new();
        for resource in source.listed(&bundle, "bitstreams", &path)? {
            let Some(mut part) = file(source, &resource)? else { continue };
            if let Some(file) = &mut part.file {
                file.is_primary = embedded(&bundle, "primaryBitstream")["uuid"] == resource["uuid"];
            }
            parts.push(part);
        }
        bundles.push(Record { parts, ..source.record(Kind::Bundle, &bundle)? });
    }
    link_thumbnails(&mut bundles);
    Ok(bundles)
}

/// Links each thumbnail that DSpace generated to its original, whose policies it then follows.
/// One whose readers differ from the original's stays unlinked.
fn link_thumbnails(bundles: &mut [Record]) {
    let readers = |part: &Record| {
        let reading =
            part.policies.iter().filter(|policy| matches!(policy.terms.action, Action::Read | Action::WithdrawnRead));
        reading
            .map(|policy| (policy.principal, policy.terms.start_date.clone(), policy.terms.end_date.clone()))
            .collect::<std::collections::BTreeSet<_>>()
    };
    let is_named = |bundle: &Record, name| bundle.metadata.first(TITLE) == Some(name);
    let files = bundles.iter().filter(|bundle| is_named(bundle, "ORIGINAL")).flat_map(|bundle| &bundle.parts);
    let originals: Vec<_> = files
        .filter_map(|part| Some((format!("{}.jpg", part.metadata.first(TITLE)?), readers(part), part.id)))
        .collect();
    for part in bundles.iter_mut().filter(|bundle| is_named(bundle, "THUMBNAIL")).flat_map(|bundle| &mut bundle.parts) {
        let is_made = matches!(part.metadata.first("dc.description"), Some("Generated Thumbnail" | "IM Thumbnail"));
        let named: Vec<_> =
            originals.iter().filter(|(name, ..)| is_made && part.metadata.first(TITLE) == Some(name)).collect();
        if let [(_, same, id)] = named[..]
            && *same == readers(part)
            && let Some(file) = &mut part.file
        {
            file.source = Some(*id);
        }
    }
}
