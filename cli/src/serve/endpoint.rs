use std::time::Duration;

use foldlog::Store;
use hyper::header::HeaderValue;

/// What every request needs.
pub(super) struct Endpoint {
    pub(super) store: Store,
    pub(super) query_timeout: Duration,
    pub(super) origins: Vec<HeaderValue>,
    /// The names besides loopback's own that a Host header may have. `None` accepts all.
    pub(super) hosts: Option<Vec<String>>,
}
