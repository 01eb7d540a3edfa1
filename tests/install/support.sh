# shellcheck shell=bash
# Starts a test in an empty directory outside the checkout, with a user's project in consumer/.
# CMakeLists.txt sets the variables that the tests read.

scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 1
cp --recursive "$SOURCE_DIR/tests/install/consumer" .
cp "$SOURCE_DIR/examples/quickstart.cc" "$SOURCE_DIR/examples/counters.c" consumer

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

skip_without() {
  if ! command -v "$1" >/dev/null; then
    echo "SKIPPED: there is no $1"
    exit 77
  fi
}

# Moving it shows that the package holds no path of its own.
install_into_prefix() {
  "$CMAKE" --install "$BUILD_DIR" --prefix "$scratch/staged" >/dev/null
  mv staged prefix
  if grep --recursive --include='*.cmake' --include='*.pc' --fixed-strings \
    -e "$SOURCE_DIR/" -e "$BUILD_DIR/" prefix; then
    fail "the package refers to the checkout or the build"
  fi
}

# Usage: check_program PATH
# Its name says which example it is, and ends in -shared if it should load the shared library.
check_program() {
  local data loads=static wanted=static
  data="$(mktemp -d data.XXXXXX)"
  if [[ "$1" == */counters-* ]]; then
    "$1" "$data/fast" "$data/slow" up draft up >/dev/null
    [[ "$("$1" "$data/fast" "$data/slow" up)" == $'draft 1\nup 3' ]] || fail "$1 counted wrongly"
  else
    [[ "$("$1" "$data/fast" "$data/slow")" == *"penguin is gone"*"penguin swims" ]] ||
      fail "$1 did not see its deletion and its snapshot"
  fi

  if [[ "$1" == *-shared ]]; then wanted=shared; fi
  if [[ "$(readelf --dynamic "$1")" =~ \[libupdraft\.so\.[0-9] ]]; then loads=shared; fi
  [[ "$loads" == "$wanted" ]] || fail "$1 uses the $loads library"
}

# Usage: build_consumer LANGUAGES BUILD_DIRECTORY CMAKE_OPTION...
build_consumer() {
  "$CMAKE" -S consumer -B "$2" --log-level=WARNING --no-warn-unused-cli -DLANGUAGES="$1" "${@:3}"
  "$CMAKE" --build "$2"
  check_program "$2/counters-updraft"
  check_program "$2/counters-shared"
  if [[ "$1" == *CXX* ]]; then
    check_program "$2/quickstart-updraft"
    check_program "$2/quickstart-shared"
  fi
}
