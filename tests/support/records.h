// Records that own their bytes, and a check of any cursor against them.

#ifndef UPDRAFT_TESTS_SUPPORT_RECORDS_H_
#define UPDRAFT_TESTS_SUPPORT_RECORDS_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "lsm/cursor.h"
#include "lsm/key_lookup.h"

namespace updraft::test {

struct OwnedRecord {
  std::string key;
  std::string value;
  lsm::Sequence sequence = 0;
  lsm::Kind kind = lsm::Kind::kPut;
  bool is_copy = false;

  lsm::Record view() const { return {key, value, sequence, kind, is_copy}; }
  bool Equals(const lsm::Record& record) const;
};

using Records = std::vector<OwnedRecord>;

// In a tree's order, with distinct sequences. Among them are the empty key, long shared prefixes,
// extreme bytes, deletions, keys with many versions, and values that do and do not compress.
Records SampleRecords(int keys);

// The keys of the records, and keys just before, between and after them.
std::vector<std::string> KeysAround(const Records& records);

// The newest version of `key` up to `sequence` that `search` shows to a lookup.
std::optional<OwnedRecord> LookUp(std::string_view key, lsm::Sequence sequence,
                                  const std::function<void(lsm::KeyLookup&)>& search);

template <typename Source>
std::optional<OwnedRecord> LookUpIn(const Source& source, std::string_view key,
                                    lsm::Sequence sequence = lsm::kMaxSequence) {
  return LookUp(key, sequence, [&source](lsm::KeyLookup& lookup) { source.Search(lookup); });
}

// Throws unless the cursor shows exactly these records, in both directions and after any seek.
void ExpectCursorToShow(lsm::Cursor& cursor, const Records& records);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_RECORDS_H_
