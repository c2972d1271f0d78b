#!/usr/bin/env bash
# The W3C's Turtle, N-Triples and SPARQL query tests. It fails without their archive.
# shellcheck source=ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if [[ ! -f $w3c_archive ]]; then
    echo "error: there is no $w3c_archive; set FOLDLOG_W3C_TESTS to an archive of w3c/rdf-tests" >&2
    exit 1
fi

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
tar -xzf "$w3c_archive" -C "$folder"
cargo build --quiet "${everything[@]}" --example w3c
"$built/examples/w3c" "$folder"
