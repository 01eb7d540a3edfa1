#!/usr/bin/env bash
# The shared library exports the public API and nothing else, and the C test calls all of c.h.
# Usage: exports_test.sh HEADER_DIR STATIC_LIBRARY SHARED_LIBRARY C_TEST
set -euo pipefail

headers="$1"
static="$2"
shared="$3"
c_test="$4"

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

symbols() {
  nm --demangle --format=just-symbols "$@" | sort --unique
}

exported="$(symbols --dynamic --defined-only "$shared")"

declared="$(grep --only-matching '\bupdraft_[a-z0-9_]*(' "$headers/c.h" | tr -d '(' | sort --unique)"
diff <(echo "$declared") <(grep '^updraft_' <<<"$exported") ||
  fail "c.h (<) and the library (>) have different functions"
diff <(echo "$declared") <(symbols --dynamic --undefined-only "$c_test" | grep '^updraft_') ||
  fail "the C test does not call these"

while read -r name; do
  grep --quiet --recursive --word-regexp --fixed-strings "$name" "$headers" ||
    fail "it exports $name, which no public header has"
done < <(sed -E 's/^(typeinfo|typeinfo name|vtable) for //; s/^updraft::([A-Z]\w*).*/\1/' \
  <<<"$exported" | sort --unique)

public="$(nm --demangle --defined-only "$static" | sed -n 's/^\w* T \(updraft::[A-Z]\)/\1/p')"
[[ -n "$public" ]] || fail "the static library has no public C++ function"
if grep --invert-match --line-regexp --fixed-strings --file <(echo "$exported") <<<"$public"; then
  fail "it hides these"
fi
