# shellcheck shell=bash
# The builds that the tests and the campaign share. Source this file with $root set; do not run it.
# shellcheck disable=SC2154  # $root

# Usage: build NAME "TARGET..." CMAKE_OPTION...
# With each target as one unit, it is several times faster.
build() {
  local targets
  read -ra targets <<<"$2"
  echo "Building in $root/build/$1"
  cmake -S "$root" -B "$root/build/$1" -G Ninja --log-level=WARNING \
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 "${@:3}"
  cmake --build "$root/build/$1" --parallel "$(nproc)" --target "${targets[@]}"
}

# Usage: build_plain "TARGET..."
build_plain() {
  build test "$1" -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_FLAGS_RELEASE="-O2 -DNDEBUG" \
    -DUPDRAFT_WERROR=ON
}

# Usage: build_sanitized NAME SANITIZERS "TARGET..." CMAKE_OPTION...
# The plain build checks for warnings.
build_sanitized() {
  build "$1" "$3" -DUPDRAFT_SANITIZE="$2" -DCMAKE_BUILD_TYPE=Debug \
    -DCMAKE_CXX_FLAGS_DEBUG="-O1 -g1 -w" -DUPDRAFT_BUILD_BENCH=OFF -DUPDRAFT_BUILD_EXAMPLES=OFF \
    -DUPDRAFT_INSTALL=OFF "${@:4}"
}

# Usage: sanitized COMMAND...
# GCC 12's sanitizers cannot always start under the wider address randomization of recent kernels.
# Some containers forbid switching that off.
sanitized() {
  local suppressions="$root/tests/concurrent/tsan_suppressions.txt"
  if setarch --addr-no-randomize true 2>/dev/null; then
    set -- setarch --addr-no-randomize "$@"
  fi
  TSAN_OPTIONS="halt_on_error=1 suppressions='$suppressions' ${TSAN_OPTIONS:-}" "$@"
}

# shellcheck disable=SC2034  # The scripts that source this file use them.
{
  CTEST=(ctest --output-on-failure --no-tests=error --parallel "$(nproc)")
  WITH_CLANG=(-DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19)
}
