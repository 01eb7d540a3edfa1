#include "lsm/table_finder.h"

#include "base/key_order.h"

namespace updraft::lsm {

TableFinder::TableFinder(std::span<const Table> tables) {
  if (tables.empty()) return;
  const std::string_view least = tables.front().smallest;
  prefix_ = least.substr(0, base::SharedPrefixBytes(least, tables.back().largest));
  heads_.reserve(2 * tables.size());
  for (const Table& table : tables) {
    heads_.push_back(base::HeadOf(std::string_view(table.smallest).substr(prefix_.size())));
    heads_.push_back(base::HeadOf(std::string_view(table.largest).substr(prefix_.size())));
  }
}

std::optional<TableFinder::Position> TableFinder::Find(std::string_view key) const {
  if (heads_.empty()) return std::nullopt;
  if (const int order = base::CompareKeys(key.substr(0, prefix_.size()), prefix_); order != 0) {
    return Position{order < 0 ? 0 : heads_.size() / 2, false};
  }
  const uint64_t head = base::HeadOf(key.substr(prefix_.size()));
  const size_t bounds_before = std::ranges::lower_bound(heads_, head) - heads_.begin();
  if (bounds_before < heads_.size() && heads_[bounds_before] == head) return std::nullopt;
  return Position{bounds_before / 2, bounds_before % 2 == 1};
}

}  // namespace updraft::lsm
