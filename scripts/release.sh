#!/usr/bin/env bash
# Builds the `deskless` command for this machine, packs it with its documents and prints the archive's path.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --release --locked --bin deskless >&2

target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
binary=$target/release/deskless
version=$("$binary" --version)
host=$(rustc -vV | sed -n 's/^host: //p')
name=deskless-${version##* }-$host

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$stage/$name" "$target/dist"
cp -R "$binary" README.md LICENSE-APACHE LICENSE-MIT docs "$stage/$name"

# Run inside the folder, so that the checksum file names the archive without this machine's path to it.
cd "$target/dist"
tar -czf "$name.tar.gz" -C "$stage" "$name"
if command -v sha256sum >/dev/null; then sum=(sha256sum); else sum=(shasum -a 256); fi
"${sum[@]}" "$name.tar.gz" >"$name.tar.gz.sha256"
echo "$PWD/$name.tar.gz"
