#ifndef UPDRAFT_RALT_HEAT_CURSOR_H_
#define UPDRAFT_RALT_HEAT_CURSOR_H_

#include "lsm/compaction_rule.h"
#include "lsm/version.h"
#include "ralt/heat.h"

namespace updraft::ralt {

// Steps through all versions of a key, and combines them.
absl::StatusOr<Heat> CombineVersions(lsm::KeyVersions& versions);

// Walks the keys that a version of RALT's tree holds in a range, each with all of its heat. It
// keeps only the tables of that range on disk. Not thread-safe.
class HeatCursor {
 public:
  HeatCursor(const lsm::Version& version, lsm::KeyRange range);
  // Over all keys.
  explicit HeatCursor(const lsm::Version& version);

  // Moves to the next key, or to the first. False at the end, and after an error.
  bool Next();

  std::string_view key() const { return versions_.key(); }
  const Heat& heat() const { return heat_; }
  // The size of the key and one of its records, before prefix compression.
  uint64_t record_bytes() const { return record_bytes_; }
  absl::Status status() const { return status_.ok() ? cursor_->status() : status_; }

 private:
  const lsm::KeyRange range_;
  const std::vector<lsm::Run> runs_;
  const std::unique_ptr<lsm::Cursor> cursor_;
  lsm::KeyVersions versions_;
  Heat heat_;
  uint64_t record_bytes_ = 0;
  absl::Status status_;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_HEAT_CURSOR_H_
