#ifndef UPDRAFT_SRC_TRACE_CLASSIFY_SPOOLED_LOG_H_
#define UPDRAFT_SRC_TRACE_CLASSIFY_SPOOLED_LOG_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <vector>

#include "trace/classify/access_log.h"
#include "trace/formats/trace_reader.h"

namespace updraft::trace {

// The point reads of a trace, in a temporary file of 4 bytes each. Only its keys stay in memory.
class SpooledLog final : public WholeLog {
 public:
  static absl::StatusOr<std::unique_ptr<SpooledLog>> Read(TraceReader& reader);
  ~SpooledLog() override;

  absl::Status ReadBack(uint64_t place, size_t count, std::vector<KeyId>& records) override;
  uint64_t accesses() const override { return accesses_; }
  size_t records() const override { return keys_.size(); }
  const KeyTable& keys() const { return keys_; }

 private:
  absl::Status CreateFile();
  absl::Status Add(std::span<const Query> queries);

  std::FILE* file_ = nullptr;
  KeyTable keys_;
  uint64_t accesses_ = 0;
  std::vector<Query> reads_;
  std::vector<KeyId> ids_;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_CLASSIFY_SPOOLED_LOG_H_
