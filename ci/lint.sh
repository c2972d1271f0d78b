#!/usr/bin/env bash
# Formatting, lints and documentation, with every warning an error.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cargo fmt --all --check
cargo clippy --workspace --all-targets --locked -- -D warnings
# Without the test targets, whose dependencies can switch on features that a user's build lacks.
cargo check --workspace --locked
RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --locked
shellcheck .ci/run ci/*.sh
