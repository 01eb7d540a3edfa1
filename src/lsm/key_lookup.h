#ifndef UPDRAFT_LSM_KEY_LOOKUP_H_
#define UPDRAFT_LSM_KEY_LOOKUP_H_

#include "hotring/ring_index.h"
#include "lsm/operands.h"

namespace updraft::lsm {

// Gathers what a read needs of one key. It is shown the key's versions in lookup order, and is done
// once it has met one that is not an operand. Not thread-safe.
class KeyLookup {
 public:
  // Where a version was found.
  struct Sighting {
    Sequence sequence = 0;
    int level = kInMemory;
    bool is_copy = false;
    Device device = Device::kFast;
  };

  // It takes the versions from `floor` up to `sequence`, and puts the value that it meets in
  // `value`.
  KeyLookup(std::string_view key, Sequence sequence, Sequence floor, std::string& value)
      : key_(hotring::Tagged(key)), sequence_(sequence), floor_(floor), value_(&value) {}

  void Take(const Record& record) {
    if (record.sequence > sequence_) return;
    done_ = record.sequence < floor_ || record.kind != Kind::kOperand;
    if (record.sequence < floor_) return;
    last_ = {record.sequence, record.level, record.is_copy, record.device};
    if (!first_) first_ = last_;
    if (record.kind == Kind::kOperand) {
      operands_.AddOlder(record);
      sequence_ = record.sequence - 1;
    } else if (record.kind == Kind::kPut) {
      value_->assign(record.value);
      has_value_ = true;
    }
  }

  void Fail(absl::Status status) {
    status_ = std::move(status);
    done_ = true;
  }

  // With the hash of every ring, and with that of every filter.
  const hotring::TaggedKey& key() const { return key_; }
  const HashedKey& filter_key() {
    if (!filter_key_) filter_key_.emplace(key_.key);
    return *filter_key_;
  }
  // No version that is still of use is newer than this, or older than the floor.
  Sequence sequence() const { return sequence_; }
  Sequence floor() const { return floor_; }
  bool done() const { return done_; }
  const absl::Status& status() const { return status_; }

  // The newest and the oldest version taken.
  const std::optional<Sighting>& first() const { return first_; }
  const Sighting& last() const { return last_; }

  const Operands& operands() const { return operands_; }
  std::optional<std::string_view> value() const {
    return has_value_ ? std::optional<std::string_view>(*value_) : std::nullopt;
  }

  // Applies all operands but the newest `kept` to the value.
  absl::Status Fold(const MergeOperator* merge_operator, size_t kept = 0) {
    if (operands_.size() == kept) return absl::OkStatus();
    UPDRAFT_ASSIGN_OR_RETURN(const std::string folded,
                             operands_.Apply(merge_operator, key_.key, value(), kept));
    value_->assign(folded);
    has_value_ = true;
    operands_.DropOlderThan(kept);
    return absl::OkStatus();
  }

 private:
  hotring::TaggedKey key_;
  std::optional<HashedKey> filter_key_;
  Sequence sequence_;
  Sequence floor_;
  std::string* value_;
  bool has_value_ = false;
  bool done_ = false;
  Operands operands_;
  std::optional<Sighting> first_;
  Sighting last_;
  absl::Status status_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_KEY_LOOKUP_H_
