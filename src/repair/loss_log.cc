#include "repair/loss_log.h"

#include <algorithm>
#include <utility>

#include "repair/messages.h"

namespace updraft::repair {
namespace {

// Past this, a range is joined to its neighbour.
constexpr size_t kMostRangesPerFamily = 10'000;

}  // namespace

void LossLog::Note(std::string_view finding) { AddMessage(report_.findings, finding); }

void LossLog::LoseAnything(std::string_view finding) {
  report_.any_key_may_be_lost = true;
  Note(finding);
}

bool LossLog::Tolerates(const absl::Status& status) {
  if (IsDamage(status)) return true;
  failure_.Update(status);
  return false;
}

void LossLog::Lose(lsm::TreeId family, const lsm::TableDamage& damage) {
  if (!Tolerates(damage.cause)) return;
  AddMessage(report_.findings, damage.cause);
  if (damage.first_key > damage.last_key) return;

  std::map<std::string, std::string>& ranges = ranges_[family];
  std::string first = damage.first_key;
  std::string last = damage.last_key;
  auto range = ranges.upper_bound(first);
  const bool is_full = ranges.size() >= kMostRangesPerFamily;
  if (range != ranges.begin() && (is_full || std::prev(range)->second >= first)) {
    first = (--range)->first;
  } else if (is_full) {
    last = std::max(last, range->first);
  }
  for (; range != ranges.end() && range->first <= last; range = ranges.erase(range)) {
    last = std::max(last, range->second);
  }
  ranges.emplace(std::move(first), std::move(last));
}

RepairReport LossLog::Report(const std::map<lsm::TreeId, std::string>& family_names) const {
  RepairReport report = report_;
  for (const auto& [family, ranges] : ranges_) {
    const auto name = family_names.find(family);
    if (name == family_names.end()) continue;  // It had been dropped.
    for (const auto& [first, last] : ranges) {
      report.lost_ranges.push_back({name->second, first, last});
    }
  }
  return report;
}

}  // namespace updraft::repair
