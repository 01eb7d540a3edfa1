#ifndef UPDRAFT_SRC_ENGINE_QUERY_TRACER_H_
#define UPDRAFT_SRC_ENGINE_QUERY_TRACER_H_

#include <absl/status/statusor.h>
#include <updraft/db.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "trace/recorder.h"

namespace updraft::engine {

// The scan that an iterator is making. It is traced when it ends, with its length. It may outlive
// the database. Not thread-safe.
class TracedScan {
 public:
  TracedScan(std::shared_ptr<trace::Recorder> recorder, uint64_t family)
      : recorder_(std::move(recorder)), family_(family) {}
  TracedScan(const TracedScan&) = delete;
  TracedScan& operator=(const TracedScan&) = delete;
  ~TracedScan() { End(); }

  // Ends the scan before.
  void Begin(trace::QueryType type, std::string_view key, bool shows_record = false);
  void NoteMove(bool shows_record);

 private:
  void End();

  const std::shared_ptr<trace::Recorder> recorder_;
  const uint64_t family_;
  std::optional<trace::QueryType> type_;
  std::string key_;
  uint32_t records_ = 0;
};

// Turns the calls of a DB into the queries of a trace. Thread-safe.
class QueryTracer {
 public:
  explicit QueryTracer(std::shared_ptr<base::Clock> clock)
      : recorder_(std::make_shared<trace::Recorder>(std::move(clock))) {}

  trace::Recorder& recorder() const { return *recorder_; }

  void NoteGet(Family family, std::string_view key, const absl::StatusOr<bool>& found,
               std::string_view value) const {
    if (recorder_->is_recording() && found.ok()) {
      RecordRead(trace::QueryType::kGet, family, key, *found ? &value : nullptr);
    }
  }
  void NoteMultiGet(Family family, std::span<const std::string_view> keys,
                    std::span<const GetResult> results) const;
  // Of a batch that was written.
  void NoteWrite(const WriteBatch& batch) const;
  // Null while no trace runs.
  std::unique_ptr<TracedScan> NewScan(Family family) const;

 private:
  void RecordRead(trace::QueryType type, Family family, std::string_view key,
                  const std::string_view* value) const;

  const std::shared_ptr<trace::Recorder> recorder_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_QUERY_TRACER_H_
