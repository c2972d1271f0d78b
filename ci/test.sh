#!/usr/bin/env bash
# Unit, integration and documentation tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cargo test --workspace --locked
cargo test --locked -p foldlog --features numa --lib numa
