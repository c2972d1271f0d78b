//! `foldlog serve`: the query operation of the SPARQL 1.1 Protocol.
//!
//! One thread speaks HTTP for all connections. Each query has a thread of its own, and shares the
//! store's workers with the others.

mod answer;
mod connection;
mod endpoint;
mod negotiate;
mod request;

use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroU16;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use foldlog::Store;
use hyper::header::HeaderValue;
use tokio::sync::Semaphore;

use self::endpoint::Endpoint;
use crate::arguments::StoreArguments;
use crate::failure::Failure;
use crate::limits::parse_seconds;
use crate::session::Session;
use crate::stderr::tell;

/// Connections beyond the limit are told so, up to this many at once. Any more are closed.
const MOST_REFUSED: usize = 64;

#[derive(Debug, Args)]
pub(crate) struct ServeArguments {
    #[command(flatten)]
    store: StoreArguments,

    /// Where to listen; the endpoint has no authentication, so take care with any other address
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:7878", help_heading = "Endpoint")]
    bind: String,

    /// Stop a query, and the sending of its result, after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds, help_heading = "Endpoint")]
    query_timeout: Duration,

    /// Answer further connections with 503
    #[arg(long, value_name = "N", default_value = "256", help_heading = "Endpoint")]
    max_connections: NonZeroU16,

    /// Let web pages from ORIGIN read results, or from any origin with `*`
    #[arg(long, value_name = "ORIGIN", help_heading = "Endpoint")]
    cors: Vec<HeaderValue>,

    /// While on loopback, also accept this Host header, as from a reverse proxy
    #[arg(long, value_name = "NAME", help_heading = "Endpoint")]
    allow_host: Vec<String>,
}

pub(crate) fn serve(arguments: &ServeArguments) -> Result<(), Failure> {
    let failed = |cause| Failure::Listen(arguments.bind.clone(), cause);
    // A port that is taken is reported before the long work.
    let listener = TcpListener::bind(&arguments.bind).map_err(failed)?;
    let address: SocketAddr = listener.local_addr().map_err(failed)?;

    let mut session = Session::load(&arguments.store, arguments.store.options())?;
    session.reason("reasoning", Store::materialise)?;
    session.tell_remarks();
    let endpoint = Arc::new(Endpoint {
        store: session.into_store(),
        query_timeout: arguments.query_timeout,
        origins: arguments.cors.clone(),
        hosts: address.ip().to_canonical().is_loopback().then(|| arguments.allow_host.clone()),
    });

    let connections = usize::from(arguments.max_connections.get());
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().max_blocking_threads(connections).build();
    let listening = runtime.map_err(failed)?.block_on(async {
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener)?;
        tell(format_args!("listening on http://{address}/sparql"));
        accept(&listener, &endpoint, connections).await;
        Ok(())
    });
    listening.map_err(failed)
}

async fn accept(listener: &tokio::net::TcpListener, endpoint: &Arc<Endpoint>, connections: usize) {
    let [served, refused] = [connections, MOST_REFUSED].map(|places| Arc::new(Semaphore::new(places)));
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // The process is out of descriptors, or the client has gone already. Both pass.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let seat = Arc::clone(&served).try_acquire_owned().map(|place| (place, Some(Arc::clone(endpoint))));
        if let Ok((place, endpoint)) =
            seat.or_else(|_| Arc::clone(&refused).try_acquire_owned().map(|place| (place, None)))
        {
            tokio::spawn(async move {
                connection::serve(stream, endpoint).await;
                drop(place);
            });
        }
    }
}
