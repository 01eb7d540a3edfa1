#ifndef UPDRAFT_BENCH_DRIVER_SCOREBOARD_H_
#define UPDRAFT_BENCH_DRIVER_SCOREBOARD_H_

#include <atomic>
#include <chrono>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "bench/driver/histogram.h"
#include "bench/workload/workload.h"

namespace updraft::bench {

class Stopwatch {
 public:
  double Seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  uint64_t Nanos() const {
    return std::chrono::nanoseconds(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// The work done in a stretch of a run.
struct Tally {
  Tally Since(const Tally& earlier) const;
  double OperationsPerSecond() const;
  std::optional<double> HitRate() const;  // Empty without Gets.

  double seconds = 0;
  uint64_t operations = 0;
  uint64_t hits = 0;  // Gets that read nothing from the slow device. Without Gets, scans.
  uint64_t misses = 0;
};

struct Window {
  Tally tally;
  Histogram get_latency;
};

// Written by one client thread.
struct alignas(64) ClientScore {
  SingleWriterCell operations;
  SingleWriterCell hits;
  SingleWriterCell misses;
  PerOperation<LatencyRecorder> latency;
};

// Gathers the clients' scores. Thread-safe. The run starts when it is constructed.
//
// A run may stop at any time, so the start of its scored part is not known in advance. The
// scoreboard keeps a checkpoint at the planned start, and one after every 0.5% of growth.
class Scoreboard {
 public:
  explicit Scoreboard(const Workload& workload);

  ClientScore& client(size_t index) { return clients_[index]; }
  double Seconds() const { return stopwatch_.Seconds(); }

  // Call it before performing the operation with this ticket.
  void NoteTicket(uint64_t ticket) {
    if (ticket >= next_checkpoint_.load(std::memory_order_relaxed)) TakeCheckpoint(ticket);
  }

  Tally Total() const;
  Histogram Latency(Operation operation) const;
  // The scored part of a run that ended with `total`. The clients must have stopped.
  Window Scored(const Tally& total) const;

 private:
  uint64_t ScoredFrom(uint64_t operations) const;
  void TakeCheckpoint(uint64_t ticket);

  const double scored_share_;
  const uint64_t planned_start_;
  std::vector<ClientScore> clients_;
  std::atomic<uint64_t> next_checkpoint_ = 0;
  std::mutex mutex_;
  std::deque<Window> checkpoints_;  // Since the run began. Only those that may still be needed.
  const Stopwatch stopwatch_;
};

// Whether the last quarter of a timeline of running totals beats the quarter before it by less
// than 2% in throughput, and by less than half a point in hit rate.
bool HasStoppedImproving(std::span<const Tally> timeline);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_SCOREBOARD_H_
