//! Objects in an S3-compatible service.

use std::{ops::Range, time::Duration};

use anyhow::{Context, Result, anyhow, bail, ensure};
use async_trait::async_trait;
use base64::{Engine, prelude::BASE64_STANDARD};
use bytes::Bytes;
use futures::{StreamExt, TryStreamExt};
use http::{Method, Request, StatusCode, header};
use md5::{Digest, Md5};
use rusty_s3::{Bucket, Credentials, S3Action, UrlStyle, actions::CreateMultipartUpload};

use super::{ByteStream, Link, ObjectStore, Upload};
use crate::{
    log,
    outbound::{self, HostNotAllowed, Response},
    variables,
};

const PART_BYTES: usize = 8 << 20;
/// S3's limit on the parts of one object.
const MAX_PARTS: usize = 10_000;
const MAX_REPLY_BYTES: usize = 64 << 10;
/// How often a call is tried. The pause after the first failure is tripled after each further one.
const ATTEMPTS: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const SIGNATURE_LIFETIME: Duration = Duration::from_secs(3600);
/// S3 refuses a signature that is meant to last longer.
const MAX_SIGNATURE_LIFETIME: Duration = Duration::from_secs(7 * 24 * 3600);

pub struct S3 {
    bucket: Bucket,
    credentials: Credentials,
}

/// A refusal that another attempt would only repeat.
#[derive(Debug)]
struct Refused(StatusCode, String);

impl std::fmt::Display for Refused {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "S3 answered {} {}", self.0, self.1)
    }
}

impl std::error::Error for Refused {}

impl S3 {
    pub fn from_variables() -> Result<Self> {
        let style = match variables::required::<String>("s3_url_style")?.as_str() {
            "path" => UrlStyle::Path,
            "host" => UrlStyle::VirtualHost,
            other => bail!("the variable `s3_url_style` must be `path` or `host`, not `{other}`"),
        };
        let text = variables::required::<String>;
        Ok(Self {
            bucket: Bucket::new(variables::required("s3_endpoint")?, style, text("s3_bucket")?, text("s3_region")?)
                .context("the variables `s3_endpoint` and `s3_bucket` do not make a URL")?,
            credentials: Credentials::new(text("s3_access_key")?, text("s3_secret_key")?),
        })
    }

    /// Sends bytes with their MD5, so that the service refuses any that were damaged. Returns their ETag.
    async fn put<'a>(mut action: impl S3Action<'a>, bytes: Bytes) -> Result<String> {
        let digest = BASE64_STANDARD.encode(Md5::digest(&bytes));
        action.headers_mut().insert("content-md5", digest.clone());
        let url = action.sign(SIGNATURE_LIFETIME);
        let request = || Request::put(url.as_str()).header("content-md5", &digest);
        let response = with_retries(|| call(request(), bytes.clone())).await?;
        Ok(response.headers().get(header::ETAG).context("S3 gave no ETag")?.to_str()?.to_owned())
    }

    async fn open_range(&self, key: &str, range: &Range<u64>) -> Result<ByteStream> {
        let url = self.bucket.get_object(Some(&self.credentials), key).sign(SIGNATURE_LIFETIME);
        let request =
            || Request::get(url.as_str()).header(header::RANGE, format!("bytes={}-{}", range.start, range.end - 1));
        let response = with_retries(|| call(request(), Bytes::new())).await?;
        ensure!(response.status() == StatusCode::PARTIAL_CONTENT || range.start == 0, "S3 ignored a range");
        Ok(outbound::body_stream(response).boxed_local())
    }
}

#[async_trait(?Send)]
impl ObjectStore for S3 {
    fn part_bytes(&self) -> usize {
        PART_BYTES
    }

    async fn append(&self, upload: &mut Upload, part: Bytes) -> Result<()> {
        let bucket = &self.bucket;
        let credentials = Some(&self.credentials);
        let id = match &upload.id {
            Some(id) => id,
            None => {
                let url = bucket.create_multipart_upload(credentials, &upload.key).sign(SIGNATURE_LIFETIME);
                let reply = with_retries(|| exchange(Method::POST, url.as_str(), Bytes::new())).await?;
                upload.id.insert(CreateMultipartUpload::parse_response(&reply)?.upload_id().to_owned())
            }
        };
        ensure!(upload.receipts.len() < MAX_PARTS, "S3 takes {MAX_PARTS} parts of a file");
        let number = upload.receipts.len() as u16 + 1;
        let etag = Self::put(bucket.upload_part(credentials, &upload.key, number, id), part).await?;
        upload.receipts.push(etag);
        Ok(())
    }

    async fn finish(&self, upload: &mut Upload, rest: Bytes) -> Result<()> {
        let bucket = &self.bucket;
        let credentials = Some(&self.credentials);
        let Some(id) = upload.id.clone() else {
            return Self::put(bucket.put_object(credentials, &upload.key), rest).await.map(drop);
        };
        if !rest.is_empty() {
            self.append(upload, rest).await?;
        }
        let etags = upload.receipts.iter().map(String::as_str);
        let action = bucket.complete_multipart_upload(credentials, &upload.key, &id, etags);
        let url = action.sign(SIGNATURE_LIFETIME);
        let body = Bytes::from(action.body());
        let completed = with_retries(|| async {
            // This call can fail after its 200 has been sent.
            let reply = exchange(Method::POST, url.as_str(), body.clone()).await?;
            ensure!(reply.contains("CompleteMultipartUploadResult"), "S3 did not complete: {}", error_code(&reply));
            Ok(())
        });
        let Err(cause) = completed.await else { return Ok(()) };
        // An attempt whose reply was lost may have succeeded, and only success makes the object exist.
        match self.open_range(&upload.key, &(0..1)).await {
            Ok(_) => Ok(()),
            // That the object is missing adds nothing to why it could not be completed.
            Err(_) => Err(cause),
        }
    }

    fn read(self: Box<Self>, key: String, range: Range<u64>) -> ByteStream {
        let download = Download { store: self, key, left: range, body: None };
        futures::stream::try_unfold(download, |mut download| async move {
            Ok(download.next_piece().await?.map(|piece| (piece, download)))
        })
        .boxed_local()
    }

    fn signed_url(&self, key: &str, link: &Link) -> Option<String> {
        let mut action = self.bucket.get_object(Some(&self.credentials), key);
        let query = action.query_mut();
        query.insert("response-content-type", link.media_type);
        query.insert("response-content-disposition", link.disposition);
        query.insert("response-cache-control", "private, no-cache");
        Some(action.sign(link.lifetime.min(MAX_SIGNATURE_LIFETIME)).into())
    }

    async fn delete(&self, key: &str, upload_id: Option<&str>) -> Result<()> {
        let bucket = &self.bucket;
        let credentials = Some(&self.credentials);
        if let Some(id) = upload_id {
            delete_if_present(bucket.abort_multipart_upload(credentials, key, id).sign(SIGNATURE_LIFETIME).as_str())
                .await?;
        }
        delete_if_present(bucket.delete_object(credentials, key).sign(SIGNATURE_LIFETIME).as_str()).await
    }
}

async fn delete_if_present(url: &str) -> Result<()> {
    match with_retries(|| exchange(Method::DELETE, url, Bytes::new())).await {
        Ok(_) => Ok(()),
        Err(error) if matches!(error.downcast_ref(), Some(Refused(StatusCode::NOT_FOUND, _))) => Ok(()),
        Err(error) => Err(error),
    }
}

struct Download {
    store: Box<S3>,
    key: String,
    /// The bytes that have not been handed on yet.
    left: Range<u64>,
    body: Option<ByteStream>,
}

impl Download {
    /// A connection that breaks is taken up again where it stopped.
    async fn next_piece(&mut self) -> Result<Option<Bytes>> {
        let mut breaks = 0;
        while !self.left.is_empty() {
            let mut body = match self.body.take() {
                Some(body) => body,
                None => self.store.open_range(&self.key, &self.left).await?,
            };
            match body.try_next().await {
                Ok(Some(mut piece)) => {
                    piece.truncate(usize::try_from(self.left.end - self.left.start).unwrap_or(usize::MAX));
                    self.left.start += piece.len() as u64;
                    self.body = Some(body);
                    return Ok(Some(piece));
                }
                Ok(None) => log::warn!("a download from S3 ended early"; key = self.key),
                Err(error) => log::warn!("a download from S3 broke off: {error:#}"; key = self.key),
            }
            breaks += 1;
            ensure!(breaks < ATTEMPTS, "S3 keeps stopping at byte {} of {}", self.left.start, self.key);
        }
        Ok(None)
    }
}

async fn with_retries<T, F: Future<Output = Result<T>>>(attempt: impl Fn() -> F) -> Result<T> {
    for failures in 0..ATTEMPTS - 1 {
        match attempt().await {
            Err(error) if error.is::<HostNotAllowed>() => {
                return Err(error.context("set the variable `s3_allowed_host` to the bucket's scheme, host and port"));
            }
            Err(error) if !error.is::<Refused>() => {
                log::warn!("a call to S3 will be tried again: {error:#}");
                spin_sdk::time::sleep(FIRST_PAUSE * 3_u32.pow(failures)).await;
            }
            outcome => return outcome,
        }
    }
    attempt().await
}

/// Sends a request. A status other than success is an error, and a [`Refused`] if another try would not help.
async fn call(request: http::request::Builder, body: Bytes) -> Result<Response> {
    let response = outbound::send(request, body).await?;
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    // The status tells of the failure even if the body cannot be read.
    let code = error_code(&outbound::body_text(response, MAX_REPLY_BYTES).await.unwrap_or_default()).to_owned();
    let is_temporary = status.is_server_error()
        || status == StatusCode::TOO_MANY_REQUESTS
        || matches!(code.as_str(), "RequestTimeout" | "BadDigest");
    let refusal = Refused(status, code);
    Err(if is_temporary { anyhow!("{refusal}") } else { refusal.into() })
}

/// As [`call`], and reads the reply's text.
async fn exchange(method: Method, url: &str, body: Bytes) -> Result<String> {
    outbound::body_text(call(Request::builder().method(method).uri(url), body).await?, MAX_REPLY_BYTES).await
}

/// Only the code is kept: the rest of an error can quote the signed request.
fn error_code(reply: &str) -> &str {
    reply.split_once("<Code>").and_then(|(_, rest)| rest.split_once('<')).map_or("", |(code, _)| code)
}
