#include "bench/workload/values.h"

#include <algorithm>
#include <cstring>

#include "src/text/text.h"

namespace updraft::bench {
namespace {

constexpr size_t kWordBytes = sizeof(uint64_t);

uint64_t LoadWord(std::string_view value, size_t offset) {
  uint64_t word = 0;
  std::memcpy(&word, &value[offset], kWordBytes);
  return word;
}

absl::Status WrongValue(std::string_view key, std::string_view fault) {
  return absl::DataLossError(fmt::format("wrong value for key {}: {}", Quote(key), fault));
}

}  // namespace

size_t ValueCodec::DrawLength(Random& random, size_t chosen_bytes) const {
  if (shape_.is_chosen_by_writer) {
    random = Random(random.Next(), chosen_bytes);
    return chosen_bytes;
  }
  if (shape_.least_bytes() == shape_.most_bytes()) return shape_.most_bytes();
  uint64_t bytes = 0;
  for (uint64_t field = 0; field < shape_.fields; ++field) {
    bytes += field_bytes_.Draw(random);
  }
  return std::max(bytes, kValueBytesMin);
}

void ValueCodec::Write(std::string_view key, uint64_t version, std::string& value,
                       size_t chosen_bytes) const {
  if (shape_.is_chosen_by_writer && chosen_bytes < kValueBytesMin) version = 0;
  const uint64_t key_hash = Fnv1a(key);
  Random random(key_hash, version);
  const size_t length = DrawLength(random, chosen_bytes);
  value.resize(length);
  char* const bytes = value.data();

  uint64_t word = version ^ key_hash;
  size_t offset = 0;
  for (; offset + kWordBytes <= length; offset += kWordBytes) {
    std::memcpy(bytes + offset, &word, kWordBytes);
    word = random.Next();
  }
  std::memcpy(bytes + offset, &word, length - offset);
}

absl::Status ValueCodec::Check(std::string_view key, std::string_view value,
                               uint64_t oldest_version) const {
  if (value.size() < kValueBytesMin) {
    std::string expected;
    Write(key, 0, expected, value.size());
    if (value == expected) return absl::OkStatus();
    return WrongValue(key, fmt::format("these {} bytes were never written for it", value.size()));
  }
  const uint64_t key_hash = Fnv1a(key);
  const uint64_t version = LoadWord(value, 0) ^ key_hash;
  Random random(key_hash, version);
  if (const size_t length = DrawLength(random, value.size()); value.size() != length) {
    return WrongValue(key, fmt::format("it has {} bytes, not {}", value.size(), length));
  }

  uint64_t differences = 0;
  size_t offset = kWordBytes;
  for (; offset + kWordBytes <= value.size(); offset += kWordBytes) {
    differences |= LoadWord(value, offset) ^ random.Next();
  }
  const uint64_t tail = random.Next();
  if (differences != 0 || std::memcmp(value.data() + offset, &tail, value.size() - offset) != 0) {
    return WrongValue(key, "these bytes were never written for it");
  }
  if (version < oldest_version) {
    return WrongValue(key, fmt::format("version {} is stale, since {} was written before the read",
                                       version, oldest_version));
  }
  return absl::OkStatus();
}

VersionLedger::VersionLedger(uint64_t records, uint64_t earlier_runs)
    : first_version_(earlier_runs * kOperationsMax + 1),
      entries_(std::min(records, kRecordsWatchedMax)) {}

VersionLedger::Update VersionLedger::BeginUpdate(uint64_t record) {
  if (record >= entries_.size()) return {first_version_, false};
  const uint64_t before = entries_[record].updates.fetch_add(kOneBegun + 1);
  return {first_version_ + before / kOneBegun, before % kOneBegun == 0};
}

void VersionLedger::FinishUpdate(uint64_t record, const Update& update) {
  if (record >= entries_.size()) return;
  // In this order, no other update can begin alone before the store, so the bound only rises.
  if (update.began_alone) entries_[record].oldest_allowed = update.version;
  --entries_[record].updates;
}

}  // namespace updraft::bench
