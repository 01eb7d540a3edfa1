#ifndef UPDRAFT_TOOLS_STRESS_WORKER_H_
#define UPDRAFT_TOOLS_STRESS_WORKER_H_

#include <absl/status/status.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <random>
#include <shared_mutex>
#include <string>
#include <string_view>
#include <vector>

#include "tools/stress/checker.h"

namespace updraft::stress {

// What the threads of one opening share.
struct Workshop {
  DB& db;
  const Options& options;
  const Shape& shape;
  SharedState& state;
  const Checker& checker;
  std::filesystem::path scratch_dir;  // For checkpoints.
  std::vector<Family> families;
  uint32_t write_percent = 0;
  uint32_t sync_odds = 0;
  uint32_t hotspot = 0;
  std::vector<std::shared_mutex> stripes;
  std::mutex upkeep_mutex;
};

// One thread's random calls. A write holds its stripes, and a read shares them, only until it has
// its snapshot or iterator if it uses one.
class Worker {
 public:
  Worker(Workshop& shop, PendingBatch& pending, uint64_t seed)
      : shop_(shop), pending_(pending), random_(seed) {}

  // Writes every key of every family.
  void Load();
  void Step();

 private:
  struct View {
    Excerpt excerpt;
    Snapshot snapshot;
    std::optional<Iterator> iterator;  // If unset, the snapshot is.
  };

  uint32_t Below(uint64_t limit) { return static_cast<uint32_t>(random_() % limit); }
  bool OneIn(uint64_t odds) { return Below(odds) == 0; }
  uint32_t PickKey(uint32_t hot_percent);
  std::shared_mutex& StripeOf(uint32_t key) { return shop_.stripes[key / kKeysPerStripe]; }

  Cell& Change(int family, uint32_t key);
  template <typename Target, typename... Extra>
  std::function<absl::Status()> Prepare(Target& target, uint32_t key, Extra... options);
  void Write();
  void Commit(const std::function<absl::Status()>& write);

  void Get();
  Iterator NewIterator(const View& view);
  void MultiGet(const View& view);
  View TakeView();
  void CheckView(View& view);
  void Inspect();

  void DoUpkeep();
  void UsePassingFamily();
  void Checkpoint();

  Workshop& shop_;
  PendingBatch& pending_;
  std::mt19937_64 random_;
  std::string value_;
  std::optional<View> old_view_;
};

// A family that the workers create and drop. A kill may leave it.
inline constexpr std::string_view kPassingFamily = "passing";

}  // namespace updraft::stress

#endif  // UPDRAFT_TOOLS_STRESS_WORKER_H_
