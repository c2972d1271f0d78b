use std::path::Path;

/// The checkout that the harness was built from. It holds the programs and the peers.
pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the harness is a folder of the workspace")
}
