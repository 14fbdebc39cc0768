#!/usr/bin/env bash
# Tests that an installed `deskless` needs nothing from the checkout: starts it in an empty folder, and runs
# `deskless check` against it. Exits with the status of that check.
set -euo pipefail

if [[ $# -ne 1 ]] || ! binary=$(command -v -- "$1") || [[ ! -x $binary ]]; then
  echo "usage: $0 BINARY, an executable's path or its name on PATH" >&2
  exit 2
fi
[[ $binary == /* ]] || binary=$PWD/$binary

# The caller's settings could send the check's work to a real mail server or table.
unset "${!DESKLESS_@}" "${!AWS_ENDPOINT_URL@}"

work=$(mktemp -d)
server=
finish() {
  if [[ -n $server ]]; then
    kill "$server" 2>/dev/null || true
    wait "$server" || true
  fi
  rm -rf "$work"
}
trap finish EXIT
cd "$work"

mkfifo output
"$binary" serve --port 0 --data "$work/data" >output &
server=$!
# The pipe stays open to the end, because the server fails if it cannot print.
exec 3<output

greeting="Deskless is running at "
if ! read -r -t 60 -u 3 line || [[ $line != "$greeting"* ]]; then
  echo "error: $binary did not start serving" >&2
  exit 1
fi

"$binary" check --url "${line#"$greeting"}"
