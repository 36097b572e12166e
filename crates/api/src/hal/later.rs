//! The parts of a reply that are too large to be in memory together.
//!
//! Each stands in the reply's JSON as a marker. The reply is then streamed, and each part is rendered in its turn.
//! The client gets the same document as if it had been built at once, but with no `Content-Length`.

use std::rc::Rc;

use bytes::Bytes;
use futures::{StreamExt, stream};
use model::Result;
use platform::{
    instance::{self, Reserved},
    log,
};

use crate::{Context, Reply, context::Detached, reply::Body};

/// Stands on both sides of a part's number. JSON has this character only as an escape, so no user's text can bring it.
const MARK: char = '\0';

/// Renders one part as JSON, which may have markers of its own.
pub(crate) type Render = Rc<dyn Fn(&Context) -> Result<String>>;

enum Piece {
    Text(Bytes),
    Later(Render),
}

impl Context<'_> {
    /// A marker that may stand for a value in the reply's JSON. `render` gives that value while the reply is sent.
    ///
    /// If it fails, the status has been sent, so the reply breaks off.
    pub fn later(&self, render: impl Fn(&Context) -> Result<String> + 'static) -> String {
        let mut parts = self.later_parts.borrow_mut();
        parts.push(Rc::new(render));
        format!("{MARK}{}{MARK}", parts.len() - 1)
    }
}

/// Makes the reply a stream, if it has markers.
pub(crate) fn stream_if_needed(cx: &Context, mut reply: Reply) -> Result<Reply> {
    let Body::Whole(json) = &reply.body else { return Ok(reply) };
    if cx.later_parts.borrow().is_empty() {
        return Ok(reply);
    }
    let sender = Sender {
        waiting: pieces(cx, str::from_utf8(json)?)?,
        request: cx.detach(),
        request_id: log::request_id().unwrap_or_default(),
        _instance: Reserved::for_this_request(),
    };
    let bytes = stream::try_unfold(sender, |mut sender| async move {
        let text = instance::run_request(sender.request_id.clone(), async { sender.next_text() }).await;
        Ok(text.map_err(|error| anyhow::anyhow!("{error}"))?.map(|text| (text, sender)))
    });
    reply.body = Body::Stream { length: None, bytes: bytes.boxed_local() };
    Ok(reply)
}

/// Cuts JSON at its markers. The last piece comes first. Each text is a copy, so that it is freed once it is sent.
fn pieces(cx: &Context, json: &str) -> Result<Vec<Piece>> {
    let parts = cx.later_parts.take();
    let mut pieces = Vec::new();
    for (index, text) in json.split(MARK).enumerate() {
        if index % 2 == 1 {
            let render = parts.get(text.parse::<usize>()?).ok_or_else(|| anyhow::anyhow!("a marker has no part"))?;
            pieces.push(Piece::Later(render.clone()));
        } else if !text.is_empty() {
            pieces.push(Piece::Text(Bytes::copy_from_slice(text.as_bytes())));
        }
    }
    pieces.reverse();
    Ok(pieces)
}

struct Sender {
    /// What is yet to be sent. The next piece is last.
    waiting: Vec<Piece>,
    request: Detached,
    request_id: Rc<str>,
    /// Sixteen such replies would not fit in one instance's memory.
    _instance: Reserved,
}

impl Sender {
    fn next_text(&mut self) -> Result<Option<Bytes>> {
        loop {
            let render = match self.waiting.pop() {
                None => return Ok(None),
                Some(Piece::Text(text)) => return Ok(Some(text)),
                Some(Piece::Later(render)) => render,
            };
            let part = self.request.resume(|cx| {
                let json = render(cx)?;
                if cx.later_parts.borrow().is_empty() { Ok(vec![Piece::Text(json.into())]) } else { pieces(cx, &json) }
            })?;
            self.waiting.extend(part);
        }
    }
}
