#!/usr/bin/env bash
# Fails if a workload takes over 5% more instructions or static bytes than ci/baseline.json says.
# With --renew, it rewrites the baseline instead.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cargo run --locked --quiet -p foldlog-bench -- gate "$@"
