#include "tools/stress/expected.h"

#include <cstring>
#include <memory>
#include <random>

namespace updraft::stress {
namespace {

constexpr size_t kNoiseBytes = size_t{1} << 20;
constexpr char kRemovableMark = '!';

uint64_t Mix(uint64_t a, uint64_t b) {
  const uint64_t sum = (a ^ (a >> 29)) * 0x9e3779b97f4a7c15 + b;
  return (sum ^ (sum >> 32)) * 0xd1342543de82ef95 >> 7;
}

std::string Word(uint64_t number) {
  return {reinterpret_cast<const char*>(&number), sizeof(number)};
}

uint64_t NumberIn(std::string_view word) {
  uint64_t number = 0;
  std::memcpy(&number, word.data(), sizeof(number));
  return number;
}

class RemoveMarked final : public CompactionFilter {
 public:
  Decision Decide(const Record& record, std::string& /*new_value*/) const override {
    return record.value.starts_with(kRemovableMark) ? Decision::kRemove : Decision::kKeep;
  }
};

}  // namespace

Shape::Shape(uint64_t seed) {
  std::mt19937_64 random(seed);
  mean_value_bytes_ = size_t{32} << random() % 6;
  const uint64_t family_bytes = uint64_t{1} << (20 + random() % 2);
  key_count_ = static_cast<uint32_t>(family_bytes / mean_value_bytes_);
  if (random() % 8 == 0) key_prefix_.assign(random() % 300, 'p');
  if (random() % 8 == 0) key_suffix_.assign(random() % 100, '\xff');
  const bool compresses = random() % 2 == 0;
  while (noise_.size() < kNoiseBytes) {
    noise_ += Word(compresses && noise_.size() % 128 < 64 ? 0 : random());
  }
}

std::string Shape::Key(uint32_t key) const {
  if (key == 0) return "";
  std::string bytes = key_prefix_;
  for (int shift = 24; shift >= 0; shift -= 8) {
    bytes.push_back(static_cast<char>(key >> shift));
  }
  return bytes + key_suffix_;
}

std::string Shape::PutValue(int family, uint32_t key, uint64_t version) const {
  const uint64_t hash = Mix(Mix(key, family), version);
  if (family == kCounting) return Word(hash);
  if (hash % 64 == 0) return "";
  const size_t most_bytes = hash % 4096 == 1 ? kNoiseBytes / 4 : 2 * mean_value_bytes_;
  std::string value(1, hash % 8 == 2 ? kRemovableMark : ' ');
  value += Word(hash);
  return value.append(noise_, Mix(hash, 1) % (kNoiseBytes / 2), Mix(hash, 2) % most_bytes);
}

std::string Shape::Operand(int family, uint32_t key, const Cell& cell) const {
  const std::string word = Word(Mix(Mix(key, cell.version), cell.merges));
  return family == kCounting ? word : word.substr(0, 4);
}

bool Shape::Allows(int family, uint32_t key, const Cell& cell,
                   std::optional<std::string_view> value) const {
  if (!cell.is_put && cell.merges == 0) return !value;
  std::string expected = family == kCounting ? Word(0) : "";
  if (cell.is_put) expected = PutValue(family, key, cell.version);
  for (Cell before{cell.version}; before.merges < cell.merges; ++before.merges) {
    const std::string operand = Operand(family, key, before);
    if (family == kCounting) {
      expected = Word(NumberIn(expected) + NumberIn(operand));
    } else {
      expected += operand;
    }
  }
  return value ? *value == expected : family == kFiltered && expected.starts_with(kRemovableMark);
}

FamilyOptions Shape::OptionsOf(int family) {
  if (family == kAppending) return {.merge_operator = AppendOperator()};
  if (family == kCounting) return {.merge_operator = AddUint64Operator()};
  if (family == kFiltered) return {.compaction_filter = std::make_shared<RemoveMarked>()};
  return {};
}

}  // namespace updraft::stress
