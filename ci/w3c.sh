#!/usr/bin/env bash
# The W3C's Turtle, N-Triples and SPARQL query tests, where their archive is at hand.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

archive=${FOLDLOG_W3C_TESTS:-../shared/data/w3c-tests.tar.gz}
if [[ ! -f $archive ]]; then
    echo "skipped: there is no $archive; set FOLDLOG_W3C_TESTS to an archive of w3c/rdf-tests"
    exit 0
fi

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
tar -xzf "$archive" -C "$folder"
cargo run --quiet --locked -p foldlog --example w3c -- "$folder"
