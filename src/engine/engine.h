// Wires the parts of an open database together. None of them can see it.

#ifndef UPDRAFT_ENGINE_ENGINE_H_
#define UPDRAFT_ENGINE_ENGINE_H_

#include <updraft/options.h>
#include <updraft/stats.h>
#include <updraft/write_batch.h>

#include "engine/committer.h"
#include "engine/point_reader.h"
#include "engine/storage.h"

namespace updraft::engine {

// Threads and time. Null stands for the real thing.
struct Runtime {
  std::shared_ptr<lsm::Scheduler> scheduler;
  std::shared_ptr<base::Clock> clock;
};

// Thread-safe. The calls are those of DB.
class Engine {
 public:
  static absl::StatusOr<std::unique_ptr<Engine>> Open(const Options& options, Runtime runtime = {});
  ~Engine() { Close().IgnoreError(); }

  absl::Status Write(const WriteBatch& batch, const WriteOptions& options);
  absl::StatusOr<std::optional<std::string>> Get(std::string_view key, const ReadOptions& options);
  absl::StatusOr<PinnedView> Pin(const ReadOptions& options) const;
  Snapshot GetSnapshot() { return snapshots_->Take(views_); }

  absl::Status Flush();
  absl::Status CompactAll();
  absl::Status WaitForIdle();
  absl::Status Close();

  Stats GetStats() const;

 private:
  Engine(const Options& options, const tier::Sizing& sizing, Runtime runtime, Storage storage);

  std::unique_ptr<tier::HotSet> NewHotSet(const Options& options);
  lsm::Tree::Parts TreeParts();
  absl::Status Recover();

  const tier::Sizing sizing_;
  const Runtime runtime_;
  Storage storage_;
  lsm::SerialJob slow_deleter_;
  Health health_;
  ViewSlot views_;
  const std::shared_ptr<SnapshotList> snapshots_ = std::make_shared<SnapshotList>();

  const std::unique_ptr<tier::HotSet> hot_set_;     // Null with one tier.
  const std::unique_ptr<tier::Promoter> promoter_;  // Likewise.
  tier::Placement placement_;
  lsm::Tree tree_;

  WriteLog log_;
  Flusher flusher_;
  WriteThrottle throttle_;
  Committer committer_;
  PointReader reader_;

  std::optional<uint64_t> torn_log_bytes_;  // Set once recovery has succeeded.
  std::mutex close_mutex_;
  std::optional<absl::Status> close_result_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_ENGINE_H_
