# shellcheck shell=bash
# What the other scripts share. It moves to the root of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Cargo compiles a crate anew for each set of features, so all steps ask for the same set.
# shellcheck disable=SC2034
everything=(--workspace --locked --features foldlog-bench/kernels)
built=${CARGO_TARGET_DIR:-target}/debug
# An archive of w3c/rdf-tests.
# shellcheck disable=SC2034
w3c_archive=${FOLDLOG_W3C_TESTS:-../shared/data/w3c-tests.tar.gz}

# Runs the benchmark harness. Alone, it builds without the engine; after the tests, it is there already.
harness() {
    if [[ -v FOLDLOG_TESTS_BUILT ]]; then
        "$built/foldlog-bench" "$@"
    else
        cargo run --locked --quiet -p foldlog-bench -- "$@"
    fi
}
