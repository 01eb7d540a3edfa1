#!/usr/bin/env bash
# Makes the .deb, and checks what it holds and what it depends on. It installs nothing.
set -euo pipefail

# shellcheck source-path=SCRIPTDIR source=support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"
skip_without dpkg-shlibdeps

"$CPACK" --config "$BUILD_DIR/CPackConfig.cmake" -B "$scratch/made"
deb="$(echo made/updraft_*.deb)"
dpkg-deb --raw-extract "$deb" root

lib="root/usr/$LIBDIR"
diff --recursive "$SOURCE_DIR/include" root/usr/include || fail "the headers are not the public ones"
soname="$(readelf --dynamic "$lib/libupdraft.so" | sed -n 's/.*soname: \[\(.*\)\]/\1/p')"
for file in libupdraft.a "$soname" pkgconfig/updraft.pc cmake/updraft/updraft-config.cmake; do
  [[ -f "$lib/$file" ]] || fail "it lacks $file"
done
grep --quiet ldconfig root/DEBIAN/postinst || fail "installing it does not run ldconfig"
if find root/usr ! -type d | grep -Ev "^root/usr/(include/|bin/updraft$|$LIBDIR/.*updraft)"; then
  fail "it holds more than the library and the program"
fi

binaries=("$lib/libupdraft.so")
if ((HAS_PROGRAM)); then
  binaries+=(root/usr/bin/updraft)
  root/usr/bin/updraft put db key value
  [[ "$(root/usr/bin/updraft get db key)" == value ]] || fail "its program does not work"
fi

depends="$(dpkg-deb --field "$deb" Depends)"
echo "Depends: $depends"
wanted=(libabsl-dev libfmt-dev liblz4-dev)
if ((HAS_URING)); then wanted+=(liburing-dev); fi
while read -r library; do
  wanted+=("$(dpkg-query --search "*/$("$CC" -print-multiarch)/$library" | sed -n '1s/:.*//p')")
done < <(readelf --dynamic "${binaries[@]}" | sed -n 's/.*Shared library: \[\(.*\)\]/\1/p' | sort -u)
for package in "${wanted[@]}"; do
  [[ ", $depends," == *", $package"[\ ,]* ]] || fail "it does not depend on $package"
done
[[ "$depends" != *rocksdb* ]] || fail "it depends on RocksDB"
dpkg-checkbuilddeps -I -d "$depends" /dev/null || fail "this system does not meet its dependencies"

build_consumer C only-c -DCMAKE_PREFIX_PATH="$scratch/root/usr"
