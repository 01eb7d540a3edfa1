#!/usr/bin/env bash
# Installs a finished build, and uses it from a project outside the checkout.
# Usage: install_test.sh CMAKE SOURCE_DIR BUILD_DIR CMAKE_OPTION...
set -euo pipefail

cmake="$1"
source_dir="$2"
build_dir="$3"
shift 3

scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

# Moving it shows that the package holds no path of its own.
"$cmake" --install "$build_dir" --prefix "$scratch/staged"
mv staged prefix
if grep --recursive --include='*.cmake' --fixed-strings -e "$source_dir/" -e "$build_dir/" prefix; then
  fail "the package refers to the checkout or the build"
fi
diff --recursive "$source_dir/include" prefix/include || fail "the headers are not the public ones"

mkdir consumer
cp "$source_dir/tests/install/CMakeLists.txt" "$source_dir/examples/quickstart.cc" consumer
"$cmake" -S consumer -B consumer/build -DCMAKE_PREFIX_PATH="$scratch/prefix" "$@"
"$cmake" --build consumer/build
consumer/build/consumer fast slow >output
grep --quiet "bird/penguin is gone" output || fail "the example did not see its deletion"
grep --quiet "bird/penguin swims" output || fail "the example did not see its snapshot"

"$cmake" -S "$source_dir" -B without-tests -DBUILD_TESTING=OFF -DUPDRAFT_BUILD_BENCH=OFF \
  -DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON --no-warn-unused-cli "$@"
[[ ! -e without-tests/tests ]] || fail "BUILD_TESTING=OFF still sets up the tests"
