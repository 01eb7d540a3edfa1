#include "tests/sim/ledger.h"

#include <algorithm>

namespace updraft::sim {

Effect Ledger::Apply(const Effect& effect) {
  Effect undo{std::exchange(last_id_, effect.id)};
  for (const auto& [family, key, value] : effect.assignments) {
    undo.assignments.push_back({family, key, std::exchange(state_[family][key], value)});
  }
  std::reverse(undo.assignments.begin(), undo.assignments.end());
  return undo;
}

void Ledger::Acknowledge() {
  undo_unsynced_.push_back(Apply(doubtful_.back()));
  doubtful_.clear();
  family_is_doubtful_ = false;
}

void Ledger::NoteDurable() {
  undo_unsynced_.clear();
  doubtful_.clear();
  has_lost_power_ = false;
}

void Ledger::AcknowledgeFamily(bool exists) {
  has_family_ = exists;
  family_is_doubtful_ = false;
  if (!exists) state_[kPassing].assign(kKeysPerFamily, nullptr);
}

bool Ledger::Recover(uint64_t id, bool family_exists) {
  if (family_exists != has_family_ && !family_is_doubtful_) return false;
  for (const Effect& effect : doubtful_) {
    if (effect.id == id) Apply(effect);
  }
  for (; has_lost_power_ && last_id_ != id && !undo_unsynced_.empty(); undo_unsynced_.pop_back()) {
    Apply(undo_unsynced_.back());
  }
  AcknowledgeFamily(family_exists);
  NoteDurable();
  return last_id_ == id;
}

}  // namespace updraft::sim
