#ifndef UPDRAFT_WRITE_BATCH_H_
#define UPDRAFT_WRITE_BATCH_H_

#include <absl/status/status.h>
#include <updraft/family.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace updraft {

namespace engine {
class BatchAccess;
}

// Input past a limit is refused with InvalidArgument before anything is logged.
inline constexpr size_t kMaxKeyBytes = size_t{64} << 10;
inline constexpr size_t kMaxValueBytes = size_t{256} << 20;
inline constexpr size_t kMaxBatchBytes = size_t{1} << 30;  // With up to 20 bytes per operation.

// Operations that DB::Write applies in order, all or none, across any families. They mean what
// DB's calls of the same names do. It copies its arguments. If DB::Write would refuse one
// operation, it refuses the whole batch. Not thread-safe.
class WriteBatch {
 public:
  void Put(std::string_view key, std::string_view value);
  void Merge(std::string_view key, std::string_view operand);
  void Delete(std::string_view key);
  void SingleDelete(std::string_view key) { Delete(key); }
  void DeleteRange(std::string_view begin, std::string_view end);

  void Put(Family family, std::string_view key, std::string_view value);
  void Merge(Family family, std::string_view key, std::string_view operand);
  void Delete(Family family, std::string_view key);
  void SingleDelete(Family family, std::string_view key) { Delete(family, key); }
  void DeleteRange(Family family, std::string_view begin, std::string_view end);

  void Clear();

  bool empty() const { return operations_.empty() && refusal_.ok(); }
  // What counts against kMaxBatchBytes.
  size_t bytes() const { return operations_.size(); }

 private:
  friend class engine::BatchAccess;

  std::string operations_;
  absl::Status refusal_;
  uint64_t database_ = 0;  // Of the families named so far, or 0.
  bool has_merges_ = false;
};

}  // namespace updraft

#endif  // UPDRAFT_WRITE_BATCH_H_
