#!/usr/bin/env bash
# Builds every binary for release and runs the benchmarks. See docs/performance.md, or --help.
set -euo pipefail

root=$(dirname "$0")/..
(cd "$root" && cargo build --release --locked --workspace --exclude deskless-fuzz --bins >&2)
exec "${CARGO_TARGET_DIR:-$root/target}/release/bench" "$@"
