# shellcheck shell=bash
# Installs the Debian packages that a script needs. Source this file; do not run it.

# shellcheck disable=SC2034  # The scripts that source this file read the lists.
{
  LIBRARY_PACKAGES=(g++ cmake ninja-build libabsl-dev libfmt-dev liblz4-dev libxxhash-dev
    liburing-dev)
  TOOL_PACKAGES=(libcli11-dev nlohmann-json3-dev liblzma-dev libzstd-dev zlib1g-dev)
  BENCH_PACKAGES=(librocksdb-dev)
  TEST_PACKAGES=(catch2 rocksdb-tools git pkg-config dpkg-dev file xz-utils zstd)
  FUZZ_PACKAGES=(clang-19 libclang-rt-19-dev)
  LINT_PACKAGES=(clang-19 clang-format-19 clang-tidy-19 shellcheck)
}

# Usage: ensure_packages PACKAGE...
# Touches neither the network nor sudo when every package is already there.
ensure_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This system has no apt. Going on as if it had the equivalents of: $*" >&2
    return 0
  fi

  local package missing=()
  for package in "$@"; do
    if [[ "$(dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null)" != \
      *"ok installed"* ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then
    return 0
  fi

  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing and there is no sudo. As root, run:" >&2
      echo "  apt-get update && apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo "${as_root[@]}")
  fi

  echo "Installing missing packages: ${missing[*]}" >&2
  # One broken third-party source fails the update, yet the install may still work.
  "${as_root[@]}" apt-get update -qq || echo "apt-get update failed; trying to install anyway" >&2
  "${as_root[@]}" apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}
