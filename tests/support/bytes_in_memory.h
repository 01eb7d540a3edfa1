#ifndef UPDRAFT_TESTS_SUPPORT_BYTES_IN_MEMORY_H_
#define UPDRAFT_TESTS_SUPPORT_BYTES_IN_MEMORY_H_

#include <absl/status/statusor.h>

#include <span>
#include <string>
#include <string_view>

#include "text/byte_source.h"

namespace updraft::test {

class BytesInMemory final : public ByteSource {
 public:
  explicit BytesInMemory(std::string_view bytes) : bytes_(bytes) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    const size_t count = bytes_.copy(buffer.data(), buffer.size(), taken_bytes_);
    taken_bytes_ += count;
    return count;
  }

 private:
  const std::string bytes_;
  size_t taken_bytes_ = 0;
};

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_BYTES_IN_MEMORY_H_
