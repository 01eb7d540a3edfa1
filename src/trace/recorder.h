#ifndef UPDRAFT_SRC_TRACE_RECORDER_H_
#define UPDRAFT_SRC_TRACE_RECORDER_H_

#include <absl/status/statusor.h>
#include <updraft/trace.h>

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>
#include <utility>

#include "base/hash.h"
#include "base/memory_budget.h"
#include "base/record_file.h"
#include "base/thread_slot.h"
#include "trace/query_buffer.h"
#include "trace/trace_format.h"

namespace updraft::trace {

// Writes queries to one trace after another, on a thread of its own. Start and Stop must not
// overlap each other. The rest is thread-safe, and does nothing while no trace runs.
class Recorder {
 public:
  struct Plan {
    std::filesystem::path file;
    TraceOptions options;
    uint64_t data_bytes = 0;
    std::map<uint64_t, std::string> families;
    std::shared_ptr<base::MemoryBudget> memory;
    // Called on the recorder's thread, if an error ends the trace.
    std::function<void(const absl::Status&)> on_failure;
  };

  explicit Recorder(std::shared_ptr<base::Clock> clock)
      : clock_(clock), buffer_(std::move(clock)) {}
  ~Recorder() { Stop().IgnoreError(); }

  absl::Status Start(Plan plan);
  absl::StatusOr<TraceSummary> Stop();

  bool is_recording() const { return buffer_.is_open(); }
  bool keeps_values() const { return keeps_values_.load(std::memory_order_relaxed); }

  // Must come before the family's first query.
  void NameFamily(uint64_t id, std::string_view name);

  void Record(const Query& query) {
    if (IsSampled(query.key)) buffer_.Add(query);
  }

 private:
  bool IsSampled(std::string_view key) const {
    const uint32_t one_in = one_in_.load(std::memory_order_relaxed);
    if (one_in == 1) return true;
    if (!samples_keys_.load(std::memory_order_relaxed))
      return base::ThreadSlot::Mine().OneIn(one_in);
    return base::Hash(key, kSamplingSeed) % one_in == 0;
  }

  void WriteRounds();
  absl::Status WriteRound(const QueryBuffer::Round& round);
  // Leaves out what would pass the size limit, and all that comes after.
  absl::Status WriteIfRoom(std::initializer_list<std::string_view> parts);

  // Unlike that of any reader, which may sample the trace further.
  static constexpr uint64_t kSamplingSeed = 0x7472616365;

  const std::shared_ptr<base::Clock> clock_;
  std::atomic<uint32_t> one_in_ = 1;
  std::atomic<bool> samples_keys_ = false;
  std::atomic<bool> keeps_values_ = false;
  QueryBuffer buffer_;

  std::mutex families_mutex_;
  std::map<uint64_t, std::string> unwritten_families_;

  // While the thread runs, only it uses these.
  Plan plan_;
  std::optional<base::MemoryCharge> charge_;
  std::unique_ptr<base::RecordWriter> file_;
  TraceSummary summary_;
  absl::Status failure_;

  std::thread thread_;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_RECORDER_H_
