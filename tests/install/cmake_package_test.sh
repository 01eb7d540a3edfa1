#!/usr/bin/env bash
# Uses the installed package with find_package, from C and from C++.
set -euo pipefail

# shellcheck source-path=SCRIPTDIR source=support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

install_into_prefix
diff --recursive "$SOURCE_DIR/include" prefix/include || fail "the headers are not the public ones"

build_consumer C only-c -DCMAKE_PREFIX_PATH="$scratch/prefix"
build_consumer "C;CXX" both -DCMAKE_PREFIX_PATH="$scratch/prefix"

"$CMAKE" -S "$SOURCE_DIR" -B least --log-level=WARNING --no-warn-unused-cli -DBUILD_TESTING=OFF \
  -DUPDRAFT_BUILD_BENCH=OFF -DUPDRAFT_WITH_URING=OFF -DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON
[[ ! -e least/tests ]] || fail "BUILD_TESTING=OFF still sets up the tests"
if grep -e -DUPDRAFT_HAS_URING -e liburing least/{compile_commands.json,CPackConfig.cmake} \
  least/package/updraft.pc; then
  fail "UPDRAFT_WITH_URING=OFF still uses liburing"
fi
