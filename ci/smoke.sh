#!/usr/bin/env bash
# Every table and kernel benchmark, once and tiny. It fails on a crash or a wrong count, never on a time.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Ascent is left out: it takes minutes to compile.
cargo run --locked --quiet -p foldlog-bench -- \
    run all --preset smoke --peers duckdb --python target/venv/bin/python
cargo test --locked -p foldlog-bench --features kernels --bench kernels
