#!/usr/bin/env bash
# Builds Updraft as a subproject, fetched from a git repository of the files in the checkout.
set -euo pipefail

# shellcheck source-path=SCRIPTDIR source=support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"
skip_without git

mkdir repository
cp --recursive "$SOURCE_DIR"/{CMakeLists.txt,bench,cmake,examples,include,src,tests,tools} repository
# A git hook that runs the tests sets variables that point at the checkout.
mapfile -t git_variables < <(git rev-parse --local-env-vars)
unset "${git_variables[@]}"
export GIT_CONFIG_GLOBAL=/dev/null
git -C repository init --quiet --initial-branch=main
git -C repository add .
git -C repository -c user.name=test -c user.email= commit --quiet --message "Everything"

# With no build type nothing is optimized, and one unit for the library is the cheapest.
options=(-DREPOSITORY="file://$scratch/repository" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
  -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0)
for unneeded in Catch2 CLI11 LibLZMA nlohmann_json; do
  options+=("-DCMAKE_DISABLE_FIND_PACKAGE_$unneeded=ON")
done
build_consumer C build "${options[@]}"
build_consumer "C;CXX" build "${options[@]}"

if grep '"file":' build/compile_commands.json |
  grep --invert-match -e /updraft.dir/ -e /src/base/wide_hash -e /counters- -e /quickstart; then
  fail "the subproject builds more than the library"
fi
if grep -E '"command":.*(counters|quickstart)' build/compile_commands.json |
  grep -E -e ' -(W|O|f|std=c99|DUPDRAFT)' -e 'updraft-src/src'; then
  fail "the subproject's flags reach its parent"
fi
if grep -E '^(BUILD_TESTING|BUILD_SHARED_LIBS|CMAKE_BUILD_TYPE:STRING=.|CMAKE_INSTALL_LIBDIR|CPACK_)' \
  build/CMakeCache.txt; then
  fail "the subproject's options reach its parent"
fi
"$CMAKE" --install build --prefix "$scratch/prefix"
[[ ! -e prefix ]] || fail "the subproject installs files with its parent"
