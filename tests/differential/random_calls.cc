#include "tests/differential/random_calls.h"

#include <algorithm>

#include "tests/support/features.h"

namespace updraft::test::differential {
namespace {

constexpr int kKeysPerHotKey = 16;
constexpr size_t kMeanValueBytes = 500;
constexpr size_t kMeanOperandBytes = 12;

// Among them are the empty key, prefixes of other keys, long keys, and the extreme bytes.
std::string NumberedKey(int number) {
  if (number == 0) return "";
  if (number % 40 == 1) return Key(number + 1) + '\0';
  if (number % 40 == 3) return Key(number) + std::string(200, '\xff');
  if (number % 40 == 7) return Key(number) + kSingleDeleteMark;
  if (number % 400 == 5) return "\xff\xff" + Key(number);
  return Key(number);
}

}  // namespace

const RandomCalls::NamedShape& RandomCalls::AnyFamily(const Schema& schema) {
  int keys = 0;
  for (const auto& [name, shape] : schema) {
    keys += shape.keys;
  }
  auto family = schema.begin();
  for (int rest = random_.Below(keys); rest >= family->second.keys; ++family) {
    rest -= family->second.keys;
  }
  return *family;
}

FamilyShape RandomCalls::NewShape() {
  return {.merging = static_cast<Merging>(random_.Below(4)),
          .placement = static_cast<Placement>(random_.Below(3)),
          .filtered = random_.OneIn(2),
          .keys = 50 + random_.Below(400)};
}

int RandomCalls::HotNumber(const FamilyShape& shape) {
  const int hot_keys = shape.keys / kKeysPerHotKey;
  return (hot_shifts_ * hot_keys / 2 + random_.Below(hot_keys)) * 7919 % shape.keys;
}

std::string RandomCalls::KeyToRead(const FamilyShape& shape) {
  return NumberedKey(random_.OneIn(10) ? random_.Below(shape.keys) : HotNumber(shape));
}

std::string RandomCalls::Target(const FamilyShape& shape) {
  if (random_.OneIn(30)) return std::string(random_.Below(4), '\xff');
  std::string key = KeyToRead(shape);
  if (random_.OneIn(4)) key.resize(random_.Below(key.size() + 2), '\xff');
  return key;
}

Bounds RandomCalls::AnyBounds(const FamilyShape& shape) {
  Bounds bounds;
  if (random_.OneIn(2)) bounds.lower = Target(shape);
  if (random_.OneIn(2)) bounds.upper = Target(shape);
  if (bounds.upper && bounds.upper < bounds.lower && !random_.OneIn(10)) {
    std::swap(bounds.lower, bounds.upper);
  }
  if (random_.OneIn(4)) {
    const int first = random_.Below(shape.keys);
    bounds = {NumberedKey(first), NumberedKey(first + random_.Below(12)), ""};
  }
  if (random_.OneIn(4)) {
    bounds.prefix = random_.OneIn(2) ? bounds.lower.value_or("") : Target(shape);
    bounds.prefix.resize(bounds.prefix.size() -
                         random_.Below(std::min<size_t>(bounds.prefix.size(), 3) + 1));
  }
  return bounds;
}

std::string RandomCalls::NewValue(const FamilyShape& shape, size_t mean_bytes) {
  if (shape.merging == Merging::kAdd) return Counter(random_.Next());
  if (random_.OneIn(30)) return "";
  const size_t bytes = random_.Below(random_.OneIn(3000) ? 100 * kKiB : 2 * mean_bytes);
  return random_.OneIn(4) ? std::string(bytes, random_.Bytes(1)[0]) : random_.Bytes(bytes);
}

Change RandomCalls::PointChange(const NamedShape& family, Change::Kind kind, int number) {
  const auto& [name, shape] = family;
  const std::string key = NumberedKey(number);
  if (key.ends_with(kSingleDeleteMark)) {
    kind = put_once_.emplace(name, key).second ? Change::kPut : Change::kSingleDelete;
    if (kind == Change::kSingleDelete) put_once_.erase({name, key});
  }
  if (kind == Change::kPut) return {kind, name, key, NewValue(shape, kMeanValueBytes)};
  if (kind == Change::kMerge) return {kind, name, key, NewValue(shape, kMeanOperandBytes)};
  return {kind, name, key, ""};
}

// Half of them start near the one before, so that they nest and overlap. Some are empty.
Change RandomCalls::RangeDeletion(const NamedShape& family) {
  const auto& [name, shape] = family;
  if (shape.keys < 500 && random_.OneIn(40))
    return {Change::kDeleteRange, name, "", "\xff\xff\xff"};
  last_range_begin_ =
      random_.OneIn(2) ? std::max(0, last_range_begin_ + random_.Below(9) - 4) : HotNumber(shape);
  const int width = random_.Below(random_.OneIn(40) ? shape.keys / 8 : 12);
  const std::string begin =
      random_.OneIn(50) ? NumberedKey(last_range_begin_).substr(0, 9) : Key(last_range_begin_);
  const std::string end = Key(last_range_begin_ + width) + std::string(random_.Below(2), '\0');
  return {Change::kDeleteRange, name, begin, std::max(begin, end)};
}

Change RandomCalls::FirstPut(const NamedShape& family, int number) {
  return PointChange(family, Change::kPut, number);
}

Change RandomCalls::AnyChange(const NamedShape& family) {
  const FamilyShape& shape = family.second;
  const int choice = random_.Below(100);
  if (choice < 2) return RangeDeletion(family);
  const bool merges = choice < 30 && shape.merging != Merging::kNone;
  if (!random_.OneIn(6)) {
    last_number_ = random_.OneIn(merges ? 4 : 12) ? HotNumber(shape) : random_.Below(shape.keys);
  }
  if (merges) return PointChange(family, Change::kMerge, last_number_);
  return PointChange(family, choice < 93 ? Change::kPut : Change::kDelete, last_number_);
}

}  // namespace updraft::test::differential
