#ifndef UPDRAFT_SRC_ENGINE_SCAN_TRAIL_H_
#define UPDRAFT_SRC_ENGINE_SCAN_TRAIL_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <shared_mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/read_view.h"
#include "tier/fast_budget.h"

namespace updraft::engine {

// A scan: a seek, and the steps in one direction that follow it.
struct ShortScan {
  struct Shown {
    uint32_t key_end = 0;  // In `keys`.
    uint32_t value_bytes = 0;
  };

  lsm::KeyRange range;  // All that it passed over.
  std::string keys;     // End to end.
  std::vector<Shown> shown;
  uint64_t record_bytes = 0;
};

// Turns short scans into heat, and hot ones into requests for their ranges. Iterators share it, and
// may keep it after the database has gone. Thread-safe.
class ScanListener {
 public:
  ScanListener(const tier::FastBudget& budget, std::function<void()> on_promotion_due)
      : budget_(budget), on_promotion_due_(std::move(on_promotion_due)) {}

  void Hear(const ReadView& view, const ShortScan& scan);
  // Waits for the calls under way, and ignores all later ones.
  void Close();

 private:
  std::shared_mutex mutex_;
  std::atomic<bool> is_closed_ = false;
  const tier::FastBudget& budget_;
  const std::function<void()> on_promotion_due_;
};

// Follows one iterator, and tells the listener of each short scan as it ends. A long one leaves no
// heat, so that reading everything once pushes nothing out. Not thread-safe.
class ScanTrail {
 public:
  // The view must outlive it.
  ScanTrail(std::shared_ptr<ScanListener> listener, const ReadView& view, uint64_t most_bytes)
      : listener_(std::move(listener)), view_(view), most_bytes_(most_bytes) {}

  // At `origin` and on, or before it and back. Without one, before the first key that is shown.
  void Begin(std::optional<std::string_view> origin, bool forward);
  void NoteShown(std::string_view key, size_t value_bytes);
  // `reach` is the far end of its range, if that lies past the last key shown.
  void End(std::optional<std::string_view> reach);

 private:
  const std::shared_ptr<ScanListener> listener_;
  const ReadView& view_;
  const uint64_t most_bytes_;
  bool is_short_ = false;
  bool forward_ = true;
  bool has_origin_ = false;
  ShortScan scan_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_SCAN_TRAIL_H_
