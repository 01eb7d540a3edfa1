#ifndef UPDRAFT_TESTS_SIM_LEDGER_H_
#define UPDRAFT_TESTS_SIM_LEDGER_H_

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace updraft::sim {

inline constexpr int kKeysPerFamily = 2000;

// The second has a merge operator, and the third is created and dropped.
enum FamilyIndex { kPlain, kMerging, kPassing, kFamilyCount };
inline constexpr std::array<const char*, kFamilyCount> kFamilyNames = {"default", "merging",
                                                                       "passing"};

using SharedValue = std::shared_ptr<const std::string>;  // Null for a missing key.
using State = std::array<std::vector<SharedValue>, kFamilyCount>;

struct Assignment {
  int family = 0;
  int key = 0;
  SharedValue value;
};

// What a batch does. It also stores its id, so a recovered database says which batch was its last.
struct Effect {
  uint64_t id = 0;
  std::vector<Assignment> assignments;
};

// What the database holds, and what a crash may leave of that.
class Ledger {
 public:
  Ledger() { state_.fill(std::vector<SharedValue>(kKeysPerFamily)); }

  const State& state() const { return state_; }
  uint64_t last_id() const { return last_id_; }

  // A batch that has begun, or has failed, may be recovered until a later one is acknowledged.
  void Begin(Effect effect) { doubtful_.push_back(std::move(effect)); }
  void Acknowledge();
  void NoteDurable();
  void NotePowerCut() { has_lost_power_ = true; }

  void BeginFamilyChange() { family_is_doubtful_ = true; }
  void AcknowledgeFamily(bool exists);
  bool has_family() const { return has_family_; }
  bool family_is_doubtful() const { return family_is_doubtful_; }

  // Goes to the state after that batch, if a crash may leave that. `family_exists` likewise.
  bool Recover(uint64_t id, bool family_exists);

 private:
  // Returns what undoes it.
  Effect Apply(const Effect& effect);

  State state_;
  uint64_t last_id_ = 0;
  std::vector<Effect> undo_unsynced_;  // Oldest first.
  std::vector<Effect> doubtful_;
  bool has_lost_power_ = false;
  bool has_family_ = false;
  bool family_is_doubtful_ = false;
};

}  // namespace updraft::sim

#endif  // UPDRAFT_TESTS_SIM_LEDGER_H_
