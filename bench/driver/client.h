#ifndef UPDRAFT_BENCH_DRIVER_CLIENT_H_
#define UPDRAFT_BENCH_DRIVER_CLIENT_H_

#include <absl/status/status.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/driver/scoreboard.h"
#include "bench/engines/engine.h"
#include "bench/workload/requests.h"
#include "bench/workload/values.h"

namespace updraft::bench {

// Performs, times and checks the requests of one thread. A latency covers the engine's call and
// not the checks, except in a scan and a read-modify-write, where the two interleave.
class Client {
 public:
  Client(const Workload& workload, Engine& engine, VersionLedger& ledger, ClientScore& score)
      : workload_(workload),
        codec_(workload.value),
        engine_(engine),
        ledger_(ledger),
        score_(score) {}

  // A wrong answer is DataLoss.
  absl::Status Perform(const Request& request);

 private:
  absl::Status Dispatch(const Request& request);
  std::optional<Stopwatch> StartIfTimed();
  void CountHit(uint64_t slow_reads_before);
  absl::Status Read(uint64_t record);
  absl::Status ReadBatch(const Request& request);
  absl::Status Write(Operation operation, const Request& request, uint64_t version);
  absl::Status Apply(Operation operation);
  absl::Status Update(Operation operation, const Request& request);
  absl::Status ReadModifyWrite(const Request& request);
  absl::Status Scan(const Request& request);
  absl::Status CheckScanned(std::string_view key, std::string_view value, bool is_first,
                            bool forward) const;
  // Call it before the read begins.
  void NoteExpected(uint64_t record);
  absl::Status CheckAbsent() const;

  const Workload& workload_;
  const ValueCodec codec_;
  Engine& engine_;
  VersionLedger& ledger_;
  ClientScore& score_;
  uint64_t untimed_operations_ = 0;
  // Kept between requests for their memory.
  std::string key_;
  std::string value_;
  std::string previous_key_;
  std::vector<Record> batch_;
  // Of `key_`, when the read began.
  uint64_t oldest_allowed_ = 0;
  bool must_exist_ = false;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_CLIENT_H_
