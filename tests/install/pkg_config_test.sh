#!/usr/bin/env bash
# Uses the installed package with pkg-config, from C and from C++.
set -euo pipefail

# shellcheck source-path=SCRIPTDIR source=support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"
skip_without pkg-config

install_into_prefix
export PKG_CONFIG_PATH="$scratch/prefix/$LIBDIR/pkgconfig"
export LD_LIBRARY_PATH="$scratch/prefix/$LIBDIR"

read -ra cflags < <(pkg-config --cflags updraft)
"$CC" -std=c99 -Wall -Wextra -Wpedantic -Werror "${cflags[@]}" -c consumer/counters.c
"$CXX" -std=c++20 "${cflags[@]}" -c consumer/quickstart.cc

# Usage: link_and_check SUFFIX LINKER_FLAG...
link_and_check() {
  "$CC" counters.o -o "counters-$1" "${@:2}"
  "$CXX" quickstart.o -o "quickstart-$1" "${@:2}"
  check_program "./counters-$1"
  check_program "./quickstart-$1"
}

read -ra libs < <(pkg-config --libs updraft)
link_and_check shared "${libs[@]}"

# The linker prefers the shared library unless it is told otherwise.
read -ra libs < <(pkg-config --static --libs updraft)
link_and_check static "${libs[@]/#-lupdraft/-l:libupdraft.a}"
