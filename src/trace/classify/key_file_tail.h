#ifndef UPDRAFT_SRC_TRACE_CLASSIFY_KEY_FILE_TAIL_H_
#define UPDRAFT_SRC_TRACE_CLASSIFY_KEY_FILE_TAIL_H_

#include <absl/status/status.h>
#include <updraft/file_system.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "trace/classify/access_log.h"

namespace updraft::trace {

// Reads a file of one key a line from its end, and no further than it is asked to. Each read must
// go on where the last one ended.
class KeyFileTail final : public AccessLog {
 public:
  // Null unless it is a regular file, and neither compressed nor UTF-16. `first_key_offset` does
  // not count a byte-order mark.
  static std::unique_ptr<KeyFileTail> Open(const std::filesystem::path& path,
                                           uint64_t first_key_offset, bool literal);

  // Its errors do not know their line.
  absl::Status ReadBack(uint64_t place, size_t count, std::vector<KeyId>& records) override;
  // Those seen so far.
  const KeyTable& keys() const { return keys_; }

 private:
  absl::Status ReadEarlierText();
  absl::Status NumberSomeKeys(size_t most, std::vector<KeyId>& records);

  std::unique_ptr<ReadableFile> file_;
  bool literal_ = false;
  uint64_t begin_ = 0;   // Of the keys in the file.
  uint64_t offset_ = 0;  // Of `text_`.
  std::string text_;     // Not yet taken. Its first line may have begun earlier.
  uint64_t next_place_ = 0;
  KeyTable keys_;
  std::vector<Query> queries_;
  std::vector<KeyId> ids_;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_CLASSIFY_KEY_FILE_TAIL_H_
