#include "tier/range_requests.h"

#include <algorithm>
#include <string_view>

namespace updraft::tier {
namespace {

// What a scan's reads of the slow tier are worth, in bytes rewritten on the fast one.
constexpr uint64_t kPaidPerScan = uint64_t{64} << 10;
constexpr uint64_t kPaidPerScannedByte = 2;

uint64_t RequestBytes(std::string_view begin, std::string_view end) {
  constexpr uint64_t kNodeBytes = 144;
  return kNodeBytes + begin.size() + end.size();
}

}  // namespace

void RangeRequests::SetBytes(uint64_t bytes) {
  charge_.Set(bytes);
  pool_charge_.Set(bytes);
}

bool RangeRequests::Add(const lsm::KeyRange& range, uint64_t record_bytes, const Limits& limits) {
  const uint64_t paid_bytes = kPaidPerScan + kPaidPerScannedByte * record_bytes;
  const std::lock_guard lock(mutex_);
  if (!IsFull(limits)) {
    const auto [entry, is_new] = requests_.try_emplace(range.begin);
    Request& request = entry->second;
    const uint64_t old_bytes = is_new ? 0 : RequestBytes(range.begin, request.end);
    request.end = std::max(request.end, range.end);
    request.record_bytes = std::max(request.record_bytes, record_bytes);
    request.paid_bytes += paid_bytes;
    SetBytes(charge_.bytes() - old_bytes + RequestBytes(range.begin, request.end));
  }
  const uint64_t tables_before = unseen_bytes_ / limits.table_bytes;
  unseen_bytes_ += paid_bytes;
  return unseen_bytes_ / limits.table_bytes > tables_before;
}

std::vector<RangeRequests::Group> RangeRequests::Groups(const lsm::Run* level,
                                                        const Limits& limits) {
  const auto table_of = [level](std::string_view key) {
    return level == nullptr ? 0 : level->FirstReaching(key);
  };
  std::vector<Group> groups;
  for (auto next = requests_.begin(); next != requests_.end();) {
    Group group{next, next, {next->first, next->second.end}};
    const size_t table = table_of(next->first);
    uint64_t paid_bytes = 0;
    for (uint64_t record_bytes = 0; next != requests_.end() && record_bytes < limits.taken_bytes &&
                                    table_of(next->first) == table;
         ++next) {
      group.hull.end = std::max(group.hull.end, next->second.end);
      record_bytes += next->second.record_bytes;
      paid_bytes += next->second.paid_bytes;
    }
    group.end = next;
    const uint64_t bytes = level == nullptr ? 0 : lsm::FileBytes(level->Overlapping(group.hull));
    group.paid_share =
        static_cast<double>(paid_bytes) / static_cast<double>(std::max(bytes, limits.table_bytes));
    groups.push_back(std::move(group));
  }
  return groups;
}

std::vector<lsm::KeyRange> RangeRequests::Take(
    const lsm::Run* level, const Limits& limits,
    absl::FunctionRef<bool(const lsm::KeyRange&)> is_free) {
  const std::lock_guard lock(mutex_);
  if (unseen_bytes_ < limits.table_bytes && !IsFull(limits)) return {};
  std::vector<Group> groups = Groups(level, limits);
  if (!IsFull(limits)) {
    std::erase_if(groups, [](const Group& group) { return group.paid_share < 1; });
  }
  if (groups.empty()) unseen_bytes_ = 0;
  std::sort(groups.begin(), groups.end(),
            [](const Group& a, const Group& b) { return a.paid_share > b.paid_share; });

  for (const Group& group : groups) {
    if (!is_free(group.hull)) continue;
    std::vector<lsm::KeyRange> ranges;
    for (auto request = group.first; request != group.end; request = requests_.erase(request)) {
      SetBytes(charge_.bytes() - RequestBytes(request->first, request->second.end));
      ranges.push_back({request->first, std::move(request->second.end)});
    }
    return ranges;
  }
  return {};
}

}  // namespace updraft::tier
