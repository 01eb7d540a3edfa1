// The Recent Access Lookup Table (HotRAP, section 3.2): a small tree on the fast device that knows
// which keys are hot. It has no log, and syncs nothing. If its files fail, it
// forgets them and starts again, so none of its calls returns an error. Thread-safe.

#ifndef UPDRAFT_RALT_RALT_H_
#define UPDRAFT_RALT_RALT_H_

#include "base/counter.h"
#include "lsm/serial_job.h"
#include "ralt/access_buffer.h"
#include "ralt/heat_cursor.h"
#include "ralt/heat_policy.h"
#include "ralt/live_trial.h"

namespace updraft::ralt {

// The hot keys of a range, for a caller that goes through its own keys in order. Not thread-safe.
class HotKeys {
 public:
  // All keys of `range` share their first `prefix_bytes`, which the caller leaves out.
  HotKeys(const lsm::Version& version, lsm::KeyRange range, size_t prefix_bytes, Tick now,
          const HotRule& rule);

  // Keys must be asked for in ascending order.
  bool Contains(std::string_view key);

 private:
  HeatCursor cursor_;
  bool valid_;
  const size_t prefix_bytes_;
  const Tick now_;
  const HotRule rule_;
};

// Where a read found its record.
enum class Source { kSlowTier, kFastTier, kRecordCache };

class Ralt {
 public:
  struct Reading {
    double score = 0;
    bool hot = false;
  };

  // It goes on from what the directory holds. `on_resize` is called, from a background thread,
  // after file_bytes() changes. If `read_only`, it only answers questions.
  Ralt(const Config& config, const lsm::Volume& volume, const std::shared_ptr<lsm::Caches>& caches,
       lsm::Scheduler& scheduler, std::function<void()> on_resize, bool read_only = false);
  ~Ralt() { Close(); }

  // Never waits for background work. It takes effect once the buffer is flushed and merged.
  // The access is to `prefix` followed by `key`. A prefix is a varint.
  void RecordAccess(std::string_view key, size_t value_bytes, std::string_view prefix = {},
                    Weight weight = {});

  // How many reads the next access should stand for, or 0 to leave it out. While little changes,
  // a sample does for the records that are fast already, and when nothing does, a smaller one for
  // all.
  uint8_t ReadsToCount(Source source);

  // Also starts any work that is due.
  void Reconfigure(const Config& config);

  Config config() const { return policy_.config(); }

  // The size of all records that could be promoted. If that is known, RALT rests while no policy
  // beats chance: reads then leave no heat, and nothing cools.
  void SetDataBytes(uint64_t bytes) { trial_.set_data_bytes(bytes); }
  bool rests() const { return clock_.is_paused(); }
  const policy::Policy& chosen_policy() const { return policy::kPolicies[chosen_policy_]; }
  // Whether the hot set has settled, and serves nearly all reads.
  bool is_settled() const { return exact_down_to_ == Source::kSlowTier; }
  // How many times more slowly than usual its time passes, because it leaves reads out.
  uint64_t slowdown() const { return slowdown_.load(std::memory_order_relaxed); }
  Tick Now() const { return clock_.Now(); }

  // Whether the key's past reads are enough for the next to promote it. From the filters alone.
  bool IsWanted(const lsm::HashedKey& key) const;
  // From the indexes alone. It errs high where a key is hot in several runs.
  uint64_t HotBytesIn(const lsm::KeyRange& range) const;
  std::unique_ptr<HotKeys> HotKeysIn(lsm::KeyRange range, size_t prefix_bytes = 0) const;
  // From the tables, so without the newest accesses.
  Reading Read(std::string_view key) const;

  uint64_t hot_bytes() const { return hot_bytes_.load(); }
  uint64_t hot_limit_bytes() const { return policy_.hot_limit_bytes(); }
  uint64_t file_bytes() const { return file_bytes_.load(); }
  uint64_t physical_limit_bytes() const { return policy_.physical_limit_bytes(); }
  uint64_t bytes_written() const {
    return store_->traffic(lsm::Device::kFast).bytes_written.value();
  }

  // Waits until the accesses so far are in the tables, or dropped.
  void Flush();
  void WaitForIdle();
  // Saves the newest accesses, and stops background work. Calls must not overlap.
  void Close();

 private:
  Ralt(const Config& config, const SavedHeat& saved, lsm::Scheduler& scheduler,
       std::function<void()> on_resize);

  bool IsFlushDue(Tick now) const;
  bool IsWaitingForRoom() const;
  void ForgetIfFailed();
  void FlushBuffer();
  void RunTrial();
  void NoteSizes(const lsm::Version& version);
  void NoteVersion(const lsm::Version& version);

  std::atomic<uint64_t> period_bytes_;
  std::atomic<uint64_t> buffer_bytes_;
  const std::function<void()> on_resize_;
  const std::shared_ptr<lsm::TableStore> store_;
  std::mutex config_mutex_;
  base::MemoryCharge buffer_charge_;
  TickClock clock_;
  AccessBuffer buffer_;
  std::atomic<Tick> flushed_at_;
  std::atomic<bool> is_flush_wanted_ = false;
  lsm::Sequence flush_count_ = 0;  // Used by the flush job only.
  uint64_t list_room_bytes_ = 0;   // Used by NoteVersion only.
  std::atomic<uint8_t> chosen_policy_;
  std::atomic<Source> exact_down_to_ =
      Source::kRecordCache;  // Reads from nearer places are sampled.
  std::atomic<uint64_t> slowdown_ = 1;
  std::atomic<Tick> ticks_per_flush_;
  std::atomic<uint64_t> hot_bytes_ = 0;
  std::atomic<uint64_t> file_bytes_ = 0;
  base::Counter draws_;
  LiveTrial trial_;
  HeatPolicy policy_;
  lsm::Tree tree_;
  lsm::SerialJob flush_job_;
  bool closed_ = false;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_RALT_H_
