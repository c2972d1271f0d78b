#!/usr/bin/env bash
# Fails if an import breaks ci/layout.toml or closes a cycle, or if an exception there is no longer needed.
# shellcheck source=ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

python3 -B ci/layout.py --strict
