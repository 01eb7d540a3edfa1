#include "tests/differential/vocabulary.h"

#include "base/hash.h"
#include "tests/support/features.h"

namespace updraft::test::differential {

std::string Digest(std::optional<std::string_view> value, std::string_view operand) {
  const uint64_t history = value ? base::Hash(*value) : 0;
  return Counter(history) + std::string(operand);
}

CompactionFilter::Decision Purge::Decide(std::string_view key, std::string& new_value) const {
  const uint64_t round = round_.load();
  if (round == 0 || key.ends_with(kSingleDeleteMark)) return CompactionFilter::Decision::kKeep;
  const uint64_t hash = base::Hash(key, round);
  if (hash % 16 == 0) return CompactionFilter::Decision::kRemove;
  if (hash % 16 != 1) return CompactionFilter::Decision::kKeep;
  new_value = Counter(hash);
  return CompactionFilter::Decision::kReplace;
}

}  // namespace updraft::test::differential
