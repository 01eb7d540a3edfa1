#ifndef UPDRAFT_WRITE_BATCH_H_
#define UPDRAFT_WRITE_BATCH_H_

#include <absl/status/status.h>

#include <cstddef>
#include <string>
#include <string_view>

namespace updraft {

namespace engine {
class BatchAccess;
}

// Input past a limit is refused with InvalidArgument before anything is logged.
inline constexpr size_t kMaxKeyBytes = size_t{64} << 10;
inline constexpr size_t kMaxValueBytes = size_t{256} << 20;
inline constexpr size_t kMaxBatchBytes = size_t{1} << 30;  // With up to 10 bytes per operation.

// Operations that DB::Write applies in order, all or none. It copies its arguments. If one is
// past a limit, DB::Write refuses the whole batch. Not thread-safe.
class WriteBatch {
 public:
  void Put(std::string_view key, std::string_view value);
  void Delete(std::string_view key);
  void Clear();

  bool empty() const { return operations_.empty() && refusal_.ok(); }

 private:
  friend class engine::BatchAccess;

  std::string operations_;
  absl::Status refusal_;
};

}  // namespace updraft

#endif  // UPDRAFT_WRITE_BATCH_H_
