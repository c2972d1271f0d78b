//! One client's connection, and the clocks that keep it from holding its place for ever.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{Instant, timeout, timeout_at};

use super::answer::{Body, answer};
use super::endpoint::Endpoint;
use super::request::{Refusal, check_target, read_query};

/// How long a client may take over its headers or its body, or stay silent between requests.
const PATIENCE: Duration = Duration::from_secs(10);
const MOST_HEADER_BYTES: usize = 128 << 10;

/// Without an `endpoint`, the server is full and says so.
pub(super) async fn serve(stream: TcpStream, endpoint: Option<Arc<Endpoint>>) {
    // Headers and a short result are separate writes, which must not wait for an acknowledgement.
    _ = stream.set_nodelay(true);
    // A client that stops reading blocks both the query and hyper, so neither's own clock would end it.
    let allowance =
        PATIENCE * 3 + endpoint.as_ref().map_or(Duration::ZERO, |endpoint| endpoint.query_timeout);
    let (renewal, deadline) = watch::channel(Instant::now() + allowance);
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(PATIENCE)
        .max_buf_size(MOST_HEADER_BYTES)
        .keep_alive(endpoint.is_some());
    let service = service_fn(move |request| {
        renewal.send_replace(Instant::now() + allowance);
        let endpoint = endpoint.clone();
        async move {
            let full =
                || Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the endpoint has too many connections");
            Ok::<_, Infallible>(match endpoint {
                Some(endpoint) => respond(endpoint, request).await,
                None => refuse(full()),
            })
        }
    });
    let mut connection = pin!(http.serve_connection(TokioIo::new(stream), service));
    loop {
        let due = *deadline.borrow();
        if due <= Instant::now() || timeout_at(due, &mut connection).await.is_ok() {
            return;
        }
    }
}

async fn respond(endpoint: Arc<Endpoint>, request: Request<Incoming>) -> Response<Body> {
    let origin = request.headers().get(header::ORIGIN);
    let allowed = endpoint.origins.iter().find(|&allowed| allowed == "*" || Some(allowed) == origin).cloned();
    let (is_preflight, varies_by_origin) =
        (request.method() == Method::OPTIONS, !endpoint.origins.is_empty());
    let mut response = route(endpoint, request).await.unwrap_or_else(refuse);

    let headers = response.headers_mut();
    headers.insert(
        header::VARY,
        HeaderValue::from_static(if varies_by_origin { "Accept, Origin" } else { "Accept" }),
    );
    if let Some(origin) = allowed {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        if is_preflight {
            headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("GET, POST"));
            headers.insert(
                header::ACCESS_CONTROL_ALLOW_HEADERS,
                HeaderValue::from_static("Accept, Content-Type"),
            );
        }
    }
    response
}

async fn route(endpoint: Arc<Endpoint>, request: Request<Incoming>) -> Result<Response<Body>, Refusal> {
    check_target(&request, endpoint.hosts.as_deref())?;
    if request.method() == Method::OPTIONS {
        return Ok(refuse(Refusal::new(StatusCode::NO_CONTENT, "")));
    }
    let accepted: Vec<_> = request
        .headers()
        .get_all(header::ACCEPT)
        .iter()
        .map(|value| String::from_utf8_lossy(value.as_bytes()))
        .collect();
    let accepted = accepted.join(",");
    let too_slow = |_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the request's body did not arrive in time");
    let asked = timeout(PATIENCE, read_query(request)).await.map_err(too_slow)??;
    answer(endpoint, asked, accepted).await
}

fn refuse(Refusal { status, message }: Refusal) -> Response<Body> {
    let mut response = Response::new(Body::whole(if message.is_empty() { message } else { message + "\n" }));
    *response.status_mut() = status;
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("text/plain; charset=utf-8"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::ALLOW, HeaderValue::from_static("GET, POST, OPTIONS"));
    response
}
