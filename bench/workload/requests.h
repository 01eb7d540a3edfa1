#ifndef UPDRAFT_BENCH_WORKLOAD_REQUESTS_H_
#define UPDRAFT_BENCH_WORKLOAD_REQUESTS_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "bench/workload/workload.h"

namespace updraft::bench {

struct Request {
  Operation operation = Operation::kRead;
  uint64_t record = 0;
  uint64_t scan_records = 0;
  // The records of an operation that reads several, or the end of a range.
  std::vector<uint64_t> batch;
  uint64_t value_bytes = 0;  // Only from a script.
};

// Overwrites `key` with the record's key, reusing its memory.
void WriteKey(const Workload& workload, uint64_t record, std::string& key);

// Turns tickets, which count a run's operations from zero, into requests. Thread-safe.
// Without a script, every request but an insert names a record that exists.
class RequestSource {
 public:
  virtual ~RequestSource() = default;

  virtual Request Next(uint64_t ticket) = 0;
  // Must follow every insert, whatever its result.
  virtual void FinishInsert(uint64_t /*record*/) {}
};

// The workload must outlive the source.
std::unique_ptr<RequestSource> MakeRequestSource(const Workload& workload);

// Numbers new records, and counts the records below the first unfinished insert. Thread-safe.
class InsertSequence {
 public:
  explicit InsertSequence(uint64_t records)
      : next_(records), readable_(records), finished_(kWindow) {}

  // Waits if kWindow inserts have begun since the oldest unfinished one.
  uint64_t Begin();
  void Finish(uint64_t record);
  uint64_t readable() const { return readable_; }

 private:
  static constexpr size_t kWindow = size_t{1} << 18;

  std::atomic<uint64_t> next_;
  std::atomic<uint64_t> readable_;
  // Slot r % kWindow holds r + 1 once record r is finished.
  std::vector<std::atomic<uint64_t>> finished_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_REQUESTS_H_
