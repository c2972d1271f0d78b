#!/usr/bin/env bash
# Unit, integration and documentation tests.
# shellcheck source=ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

python3 -B -m unittest discover --quiet --start-directory ci
cargo test "${everything[@]}"
# These few tests need the engine built again, and do not need it optimised.
cargo test "${everything[@]}" --features foldlog/numa --config profile.dev.package.foldlog.opt-level=0 --lib numa
