#!/usr/bin/env bash
# Formatting, lints and documentation, with every warning an error.
# shellcheck source=ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

cargo fmt --all --check
cargo clippy --workspace --all-targets --locked -- -D warnings
cargo clippy --workspace --all-targets --all-features --locked -- -D warnings
# Without the test targets, whose dependencies can switch on features that a user's build lacks.
cargo check --workspace --locked
RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --locked
shellcheck --external-sources .ci/run ci/*.sh

# The peers are outside the workspace.
ascent=(--manifest-path bench-harness/peers/ascent/Cargo.toml)
cargo fmt "${ascent[@]}" --check
cargo clippy "${ascent[@]}" --target-dir target/bench/peers/ascent --locked -- -D warnings

scripts=(bench-harness/peers/*/*.py ci/*.py)
target/venv/bin/ruff check --no-cache "${scripts[@]}"
target/venv/bin/ruff format --no-cache --check "${scripts[@]}"
target/venv/bin/mypy --strict --cache-dir target/mypy "${scripts[@]}"
