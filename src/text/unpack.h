#ifndef UPDRAFT_SRC_TEXT_UNPACK_H_
#define UPDRAFT_SRC_TEXT_UNPACK_H_

#include <absl/status/statusor.h>

#include <memory>
#include <string_view>

#include "text/byte_source.h"

namespace updraft::inline text {

// Decompresses `source` if it starts as gzip, xz or zstd does. Several streams may be joined.
absl::StatusOr<std::unique_ptr<ByteSource>> Unpack(std::unique_ptr<ByteSource> source);

// Whether a file that starts with these bytes is compressed.
bool IsPacked(std::string_view start);

}  // namespace updraft::inline text

#endif  // UPDRAFT_SRC_TEXT_UNPACK_H_
