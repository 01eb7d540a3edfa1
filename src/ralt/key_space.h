#ifndef UPDRAFT_RALT_KEY_SPACE_H_
#define UPDRAFT_RALT_KEY_SPACE_H_

#include "base/coding.h"
#include "ralt/ralt.h"

namespace updraft::ralt {

// The part of RALT that holds the keys of one tree, each behind the tree's id as a varint. So all
// trees compete for one hot set. Thread-safe. The calls are those of Ralt.
class KeySpace {
 public:
  KeySpace(Ralt& ralt, lsm::TreeId tree) : ralt_(ralt) { base::AppendVarint(prefix_, tree); }

  void RecordAccess(std::string_view key, size_t value_bytes, Weight weight = {}) const {
    ralt_.RecordAccess(key, value_bytes, prefix_, weight);
  }

  bool IsWanted(std::string_view key) const {
    return ralt_.IsWanted(lsm::HashedKey(Prefixed(key)));
  }
  Ralt::Reading Read(std::string_view key) const { return ralt_.Read(Prefixed(key)); }

  uint64_t HotBytesIn(const lsm::KeyRange& range) const {
    return ralt_.HotBytesIn(Prefixed(range));
  }
  uint64_t HotBytes() const {
    lsm::KeyRange all{prefix_, prefix_};
    ++all.end.back();  // A varint's last byte is below 0x80.
    return ralt_.HotBytesIn(all);
  }

  std::unique_ptr<HotKeys> HotKeysIn(const lsm::KeyRange& range) const {
    return ralt_.HotKeysIn(Prefixed(range), prefix_.size());
  }

 private:
  std::string Prefixed(std::string_view key) const { return std::string(prefix_).append(key); }
  lsm::KeyRange Prefixed(const lsm::KeyRange& range) const {
    return {Prefixed(range.begin), Prefixed(range.end)};
  }

  Ralt& ralt_;
  std::string prefix_;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_KEY_SPACE_H_
