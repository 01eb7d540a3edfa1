// The Recent Access Lookup Table (HotRAP, section 3.2): a small tree on the fast device that knows
// which keys are hot. It has no log and no manifest, and starts empty. If its files fail, it
// forgets them and starts again, so none of its calls returns an error. Thread-safe.

#ifndef UPDRAFT_RALT_RALT_H_
#define UPDRAFT_RALT_RALT_H_

#include "lsm/serial_job.h"
#include "ralt/access_buffer.h"
#include "ralt/heat_cursor.h"
#include "ralt/heat_policy.h"

namespace updraft::ralt {

inline constexpr std::string_view kFileSuffix = "heat";

// The hot keys of a range, for a caller that goes through its own keys in order. Not thread-safe.
class HotKeys {
 public:
  HotKeys(const lsm::Version& version, lsm::KeyRange range, Tick now, double hot_rank);

  // Keys must be asked for in ascending order.
  bool Contains(std::string_view key);

 private:
  HeatCursor cursor_;
  bool valid_;
  const Tick now_;
  const double hot_rank_;
};

class Ralt {
 public:
  // `on_resize` is called, from a background thread, after file_bytes() changes. The directory must
  // hold no file with kFileSuffix.
  Ralt(const Config& config, lsm::Volume volume, const std::shared_ptr<lsm::Caches>& caches,
       lsm::Scheduler& scheduler, std::function<void()> on_resize);
  ~Ralt() { Close(); }

  // Never waits for background work. It takes effect once the buffer is flushed and merged.
  void RecordAccess(std::string_view key, size_t value_bytes);

  // From the filters alone.
  bool IsHot(const lsm::HashedKey& key) const;
  // From the indexes alone. It errs high where a key is hot in several runs.
  uint64_t HotBytesIn(const lsm::KeyRange& range) const;
  std::unique_ptr<HotKeys> HotKeysIn(lsm::KeyRange range) const;

  // The share of recent accesses whose key was already hot.
  double hot_access_share() const { return hot_access_share_.load(); }
  uint64_t hot_bytes() const { return hot_bytes_.load(); }
  uint64_t hot_limit_bytes() const { return policy_.hot_limit_bytes(); }
  uint64_t file_bytes() const { return file_bytes_.load(); }
  uint64_t physical_limit_bytes() const { return policy_.physical_limit_bytes(); }

  void WaitForIdle();
  // Stops background work and deletes the files.
  void Close();

 private:
  bool IsFlushDue(Tick now) const;
  void FlushBuffer();
  void SampleHotAccessShare(const std::vector<Access>& accesses);
  void NoteSizes(const lsm::Version& version);

  const Config config_;
  const std::function<void()> on_resize_;
  const std::shared_ptr<lsm::TableStore> store_;
  base::MemoryCharge buffer_charge_;
  TickClock clock_;
  AccessBuffer buffer_;
  std::atomic<Tick> flushed_at_ = 0;
  lsm::Sequence flush_count_ = 0;  // Used by the flush job only.
  std::atomic<double> hot_access_share_ = 0;
  std::atomic<uint64_t> hot_bytes_ = 0;
  std::atomic<uint64_t> file_bytes_ = 0;
  HeatPolicy policy_;
  lsm::Tree tree_;
  lsm::SerialJob flush_job_;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_RALT_H_
