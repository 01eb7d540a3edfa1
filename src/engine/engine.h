// Wires the parts of an open database together. None of them can see it.

#ifndef UPDRAFT_ENGINE_ENGINE_H_
#define UPDRAFT_ENGINE_ENGINE_H_

#include <updraft/db.h>

#include "engine/committer.h"
#include "engine/point_reader.h"
#include "engine/query_tracer.h"
#include "engine/visible_records.h"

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

  absl::StatusOr<bool> Get(Family family, std::string_view key, std::string& value,
                           const ReadOptions& options);
  std::vector<GetResult> MultiGet(Family family, std::span<const std::string_view> keys,
                                  const ReadOptions& options);
  std::unique_ptr<VisibleRecords> Scan(Family family, const ReadOptions& options) const;
  absl::StatusOr<RangeSize> ApproximateSize(Family family, std::string_view begin,
                                            std::optional<std::string_view> end) const;
  absl::StatusOr<std::optional<KeyLocation>> Locate(Family family, std::string_view key);
  absl::StatusOr<uint64_t> Warm(Family family, std::span<const std::string_view> keys);
  Snapshot GetSnapshot() { return snapshots_->Take(views_); }

  absl::StatusOr<Family> CreateFamily(std::string_view name, const FamilyOptions& options);
  absl::StatusOr<Family> GetFamily(std::string_view name) const;
  std::vector<std::string> ListFamilies() const;
  absl::Status DropFamily(Family family);

  absl::Status Flush();
  absl::Status CompactAll();
  absl::Status WaitForIdle();
  absl::Status Checkpoint(const std::filesystem::path& fast_dir,
                          const std::filesystem::path& slow_dir);
  absl::Status SetFastBytes(uint64_t fast_bytes);
  absl::Status Close();

  absl::Status StartTrace(const std::filesystem::path& file, const TraceOptions& options);
  absl::StatusOr<TraceSummary> StopTrace();
  const QueryTracer& tracer() const { return tracer_; }

  Stats GetStats() const;

 private:
  Engine(const Options& options, const tier::Sizing& sizing, Runtime runtime, Storage storage);

  std::unique_ptr<tier::HotSet> NewHotSet(const Options& options, const tier::Sizing& sizing);
  // Whether it takes writes, after trying to get over any failure.
  absl::Status Resume();
  absl::Status Recover();
  absl::Status FlushRecovered();
  absl::Status StartLog();
  void NoteCleanClose();
  void LogOpening(const Options& options);
  absl::StatusOr<PinnedView> Pin(Family family, const Snapshot& snapshot) const;
  // Why the family cannot be read, if it cannot. It rewinds the loan to any snapshot.
  absl::Status PrepareRead(Family family, const Snapshot& snapshot, Views::Loan& loan) const;
  PointReader::Manner MannerOf(const ReadOptions& options) const;

  const bool read_only_;
  const Runtime runtime_;
  base::Logger logger_;
  Storage storage_;
  const uint64_t token_;  // In the handles of its families.
  lsm::SerialJob slow_deleter_;
  Health health_;
  Views views_;
  const std::shared_ptr<SnapshotList> snapshots_ = std::make_shared<SnapshotList>();

  const std::unique_ptr<tier::HotSet> hot_set_;  // Null with one tier.
  tier::FastBudget budget_;
  FamilySet families_;
  ActiveMemtables memtables_;

  WriteLog log_;
  Flusher flusher_;
  WriteThrottle throttle_;
  Committer committer_;
  PointReader reader_;
  const QueryTracer tracer_{runtime_.clock};

  lsm::SerialJob wall_remover_;
  const std::shared_ptr<base::Alarm> wall_alarm_ = std::make_shared<base::Alarm>();
  std::shared_ptr<ScanListener> scan_listener_;  // Null if scans leave no heat.
  uint64_t torn_log_bytes_ = 0;
  // Until the manifest names the new log, syncing it would vouch for the torn ones before it.
  bool has_log_ = false;
  std::mutex trace_mutex_;     // Held to start or stop a trace, and taken before the next.
  std::mutex settings_mutex_;  // Held to create or drop a family, to resize, and to start a trace.
  std::mutex close_mutex_;
  std::optional<absl::Status> close_result_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_ENGINE_H_
