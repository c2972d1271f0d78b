//! Runs a query on a thread of its own, and streams its result to the connection.

use std::io::{self, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use foldlog::{Cancellation, ErrorKind, QueryOptions};
use hyper::body::{Bytes, Frame, SizeHint};
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::{Response, StatusCode};
use tokio::sync::mpsc::{self, Receiver, Sender};

use super::endpoint::Endpoint;
use super::negotiate::{choose, offers};
use super::request::{Asked, Refusal};

/// The blocks that a query may be ahead of its client.
const QUEUED_BLOCKS: usize = 4;

enum Message {
    Block(&'static str, Bytes),
    /// The result is whole.
    End(&'static str),
    Failed(Refusal),
}

/// hyper drops the request's future, or the body, when the client leaves. That stops the query.
struct Running {
    messages: Receiver<Message>,
    cancellation: Cancellation,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

/// The status waits for the first block, so that a query that fails early gets one that says why.
pub(super) async fn answer(
    endpoint: Arc<Endpoint>,
    Asked { text, default_graphs, named_graphs }: Asked,
    accepted: String,
) -> Result<Response<Body>, Refusal> {
    let (sender, messages) = mpsc::channel(QUEUED_BLOCKS);
    let mut running = Running { messages, cancellation: Cancellation::new() };
    let options =
        QueryOptions::default().timeout(endpoint.query_timeout).cancellation(running.cancellation.clone());
    let chooses_graphs = !(default_graphs.is_empty() && named_graphs.is_empty());
    let options = if chooses_graphs { options.dataset(default_graphs, named_graphs) } else { options };
    tokio::task::spawn_blocking(move || {
        let last =
            run(&endpoint, &text, &accepted, options, &sender).map_or_else(Message::Failed, Message::End);
        _ = sender.blocking_send(last);
    });
    let (media_type, body) = match running.messages.recv().await {
        Some(Message::Block(media_type, block)) => {
            (media_type, Body { next: Some(block), rest: Some(running) })
        }
        Some(Message::End(media_type)) => (media_type, Body::whole(String::new())),
        Some(Message::Failed(refusal)) => return Err(refusal),
        None => return Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the query ended abnormally")),
    };
    let charset = if media_type.starts_with("text/") { "; charset=utf-8" } else { "" };
    let mut response = Response::new(body);
    response
        .headers_mut()
        .extend(HeaderValue::try_from(format!("{media_type}{charset}")).map(|value| (CONTENT_TYPE, value)));
    Ok(response)
}

/// Returns the media type of what it has sent.
fn run(
    endpoint: &Endpoint,
    text: &str,
    accepted: &str,
    options: QueryOptions,
    sender: &Sender<Message>,
) -> Result<&'static str, Refusal> {
    let refusal = |error: foldlog::Error| {
        let status = if error.kind() == ErrorKind::TimedOut {
            StatusCode::SERVICE_UNAVAILABLE
        } else {
            StatusCode::BAD_REQUEST
        };
        Refusal::new(status, error.to_string())
    };
    let query = endpoint.store.parse_query("query", text).map_err(refusal)?;
    let (format, media_type) = choose(accepted, query.form()).ok_or_else(|| {
        let mut offered: Vec<_> = offers(query.form()).map(|offer| offer.1).collect();
        offered.sort_unstable();
        offered.dedup();
        Refusal::new(StatusCode::NOT_ACCEPTABLE, format!("this result can be sent as {}", offered.join(", ")))
    })?;
    endpoint
        .store
        .query(&query, &options.format(format), &mut Blocks { sender, media_type })
        .map_err(refusal)?;
    Ok(media_type)
}

struct Blocks<'a> {
    sender: &'a Sender<Message>,
    media_type: &'static str,
}

impl Write for Blocks<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.sender.blocking_send(Message::Block(self.media_type, Bytes::copy_from_slice(bytes)));
        sent.map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// If a query fails after its first block, the body fails too. The connection then closes before
/// the last chunk, so no client takes a part of the result for the whole.
pub(super) struct Body {
    next: Option<Bytes>,
    rest: Option<Running>,
}

impl Body {
    pub(super) fn whole(text: String) -> Self {
        Self { next: Some(text.into()), rest: None }
    }
}

impl hyper::body::Body for Body {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if let Some(block) = self.next.take() {
            return Poll::Ready(Some(Ok(Frame::data(block))));
        }
        let Some(running) = &mut self.rest else { return Poll::Ready(None) };
        running.messages.poll_recv(context).map(|message| match message {
            Some(Message::Block(_, block)) => Some(Ok(Frame::data(block))),
            Some(Message::End(_)) => None,
            Some(Message::Failed(_)) | None => Some(Err(io::Error::other("the query failed"))),
        })
    }

    fn size_hint(&self) -> SizeHint {
        match self.rest {
            None => SizeHint::with_exact(self.next.as_ref().map_or(0, |block| block.len() as u64)),
            Some(_) => SizeHint::default(),
        }
    }
}
