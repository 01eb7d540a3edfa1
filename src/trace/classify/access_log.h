#ifndef UPDRAFT_SRC_TRACE_CLASSIFY_ACCESS_LOG_H_
#define UPDRAFT_SRC_TRACE_CLASSIFY_ACCESS_LOG_H_

#include <absl/status/status.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "trace/analysis/key_table.h"

namespace updraft::trace {

// The records that were accessed, in order. Places count back from the newest access, which is 0.
class AccessLog {
 public:
  virtual ~AccessLog() = default;

  // Sets `records` to the accesses from `place` back, newest first: `count` of them, or fewer where
  // the log begins.
  virtual absl::Status ReadBack(uint64_t place, size_t count, std::vector<KeyId>& records) = 0;
};

// A log whose size is known. Any part of it can be read, by several threads at once.
class WholeLog : public AccessLog {
 public:
  virtual uint64_t accesses() const = 0;
  // All ids are below it.
  virtual size_t records() const = 0;
};

// The accesses must outlive it.
class MemoryLog final : public WholeLog {
 public:
  MemoryLog(std::span<const KeyId> oldest_first, size_t records)
      : accesses_(oldest_first), records_(records) {}

  absl::Status ReadBack(uint64_t place, size_t count, std::vector<KeyId>& records) override {
    const uint64_t end = accesses() - std::min(place, accesses());
    const std::span<const KeyId> part = accesses_.first(end).last(std::min<uint64_t>(count, end));
    records.assign(part.rbegin(), part.rend());
    return absl::OkStatus();
  }
  uint64_t accesses() const override { return accesses_.size(); }
  size_t records() const override { return records_; }

 private:
  const std::span<const KeyId> accesses_;
  const size_t records_;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_CLASSIFY_ACCESS_LOG_H_
