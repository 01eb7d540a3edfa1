#include "tests/support/records.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "tests/support/data.h"
#include "tests/support/expect.h"

namespace updraft::test {
namespace {

// From `first`, `count` records in the direction of `step`, or up to the end.
void ExpectWalk(lsm::Cursor& cursor, const Records& records, ptrdiff_t first, int step,
                size_t count) {
  for (ptrdiff_t at = first; count > 0; at += step, --count) {
    Ok(cursor.status());
    if (at < 0 || at >= std::ssize(records)) return Expect(!cursor.Valid(), "the cursor ends");
    if (!cursor.Valid() || !records[at].Equals(cursor.record())) {
      Throw(fmt::format("record {} is not shown, going from {} by {}", at, first, step));
    }
    step > 0 ? cursor.Next() : cursor.Prev();
  }
}

}  // namespace

bool OwnedRecord::Equals(const lsm::Record& record) const {
  return key == record.key && value == record.value && sequence == record.sequence &&
         kind == record.kind && is_copy == record.is_copy;
}

Records SampleRecords(int keys) {
  std::set<std::string> names = {"", std::string(1, '\0'), "\xff", "\xff\xff"};
  for (int number = 0; std::ssize(names) < keys; ++number) {
    names.insert(Key(number));
    if (number % 7 == 0) names.insert(Key(number) + std::string(200, 'x'));
  }
  Random random(keys);
  Records records;
  for (const std::string& key : names) {
    const uint64_t versions = records.size() % 29 == 5 ? 40 : 1 + random.Below(2);
    for (uint64_t version = versions; version > 0; --version) {
      OwnedRecord& record = records.emplace_back(OwnedRecord{.key = key});
      record.sequence = (version << 32) + records.size();
      if (random.OneIn(8)) {
        record.kind = lsm::Kind::kDelete;
      } else {
        const size_t bytes = random.Below(200);
        record.value = random.OneIn(3) ? random.Bytes(bytes) : std::string(bytes, 'v');
      }
    }
  }
  return records;
}

std::vector<std::string> KeysAround(const Records& records) {
  std::set<std::string> keys = {""};
  for (const OwnedRecord& record : records) {
    keys.insert({record.key, lsm::KeyAfter(record.key), record.key + "\xff",
                 record.key.substr(0, record.key.size() - 1)});
  }
  return {keys.begin(), keys.end()};
}

std::optional<OwnedRecord> LookUp(std::string_view key, lsm::Sequence sequence,
                                  const std::function<void(lsm::KeyLookup&)>& search) {
  OwnedRecord record{.key = std::string(key)};
  lsm::KeyLookup lookup(key, sequence, /*floor=*/0, record.value);
  search(lookup);
  Ok(lookup.status());
  const std::optional<lsm::KeyLookup::Sighting> newest = lookup.first();
  if (!newest) return std::nullopt;
  record.sequence = newest->sequence;
  record.is_copy = newest->is_copy;
  if (!lookup.operands().empty()) {
    record.kind = lsm::Kind::kOperand;
    record.value = lookup.operands().ValueAt(0);
  } else if (!lookup.value()) {
    record.kind = lsm::Kind::kDelete;
  }
  return record;
}

void ExpectCursorToShow(lsm::Cursor& cursor, const Records& records) {
  constexpr size_t kStepsAfterSeek = 3;
  cursor.Seek({});
  ExpectWalk(cursor, records, 0, +1, records.size() + 1);
  cursor.SeekToLast();
  ExpectWalk(cursor, records, std::ssize(records) - 1, -1, records.size() + 1);
  for (const std::string& key : KeysAround(records)) {
    const auto at = std::ranges::lower_bound(records, key, {}, &OwnedRecord::key) - records.begin();
    cursor.Seek(key);
    ExpectWalk(cursor, records, at, +1, kStepsAfterSeek);
    cursor.SeekBefore(key);
    ExpectWalk(cursor, records, at - 1, -1, kStepsAfterSeek);
  }
}

}  // namespace updraft::test
