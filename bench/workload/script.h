#ifndef UPDRAFT_BENCH_WORKLOAD_SCRIPT_H_
#define UPDRAFT_BENCH_WORKLOAD_SCRIPT_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "bench/workload/requests.h"

namespace updraft::bench {

// A workload with keys, sizes and times of its own: a trace, or a model of one. The records below
// Workload::records are those that are loaded. Immutable, so threads share it.
class Script {
 public:
  struct LoadedRecord {
    uint64_t record = 0;
    uint64_t value_bytes = 0;
  };

  virtual ~Script() = default;

  // Overwrites `key`, reusing its memory.
  virtual void WriteKey(uint64_t record, std::string& key) const = 0;
  // The one that the load writes after so many others.
  virtual LoadedRecord Loaded(uint64_t place) const = 0;
  virtual bool MayBeDeleted(uint64_t record) const = 0;

  virtual Request Next(uint64_t ticket, Random& random) const = 0;
  // Nothing if it has no times.
  virtual std::optional<double> DueSeconds(uint64_t ticket) const = 0;
};

struct LoadSample {
  uint64_t digest = 0;  // Tells one load from another.
  uint64_t record_bytes = 0;
  uint64_t value_bytes = 0;
};

// From up to a million of the first `records` that the script loads. The sizes are means.
LoadSample SampleLoad(const Script& script, uint64_t records);

// Scored on its second half.
Workload ScriptedWorkload(std::string name, std::shared_ptr<const Script> script, uint64_t records,
                          uint64_t operations);

// As db_bench has them: the number in up to 8 big-endian bytes, and then ASCII zeros.
void WriteNumberedKey(uint64_t number, size_t key_bytes, std::string& key);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_SCRIPT_H_
