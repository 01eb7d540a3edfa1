// updraft-memory-check RECORDS KEY_BYTES VALUE_BYTES FAST_MIB MEMORY_MIB
// Loads a database in the temporary directory, works on it from many threads, and fails if the peak
// of resident memory is over the limit that docs/reliability.md promises.

#include <fmt/core.h>
#include <updraft/db.h>

#include <cstdio>
#include <exception>
#include <fstream>

#include "tests/support/scratch_directory.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

constexpr int kThreads = 16;
constexpr uint64_t kPromisedExtraBytes = 16 * kMiB + kThreads * kMiB / 2;
constexpr int kCallsPerThread = 4000;
constexpr uint64_t kMostScatteredRecords = 1'000'000;
constexpr uint64_t kScatteringPrime = 2'654'435'761;

struct Shape {
  // Keys ascend with their records. Neighbours differ only at their ends, so that an index can
  // neither cut nor share them much.
  std::string KeyOf(uint64_t record) const {
    const std::string group = fmt::format("{:08x}", record / 8);
    return group + Random(record / 8).Bytes(key_bytes - group.size() - 1) +
           static_cast<char>(record % 8);
  }

  uint64_t records;
  size_t key_bytes;
  size_t value_bytes;
};

uint64_t PeakResidentBytes() {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("VmHWM:")) return std::stoull(line.substr(6)) * kKiB;
  }
  Throw("the kernel does not tell the peak of resident memory");
}

// Of many records, most go in key order, which is several times quicker. The rest are then
// scattered among them, and keep every level compacting.
void LoadShaped(DB& db, const Shape& shape, Random& random) {
  const auto put = [&](uint64_t record) {
    Ok(db.Put(shape.KeyOf(record), random.Bytes(shape.value_bytes)));
  };
  const uint64_t stride = (shape.records + kMostScatteredRecords - 1) / kMostScatteredRecords;
  for (uint64_t record = 0; record < shape.records; ++record) {
    if (record % stride != 0) put(record);
  }
  const uint64_t scattered = (shape.records + stride - 1) / stride;
  for (uint64_t i = 0; i < scattered; ++i) {
    put(i * kScatteringPrime % scattered * stride);
  }
}

void Work(DB& db, const Shape& shape, Random random) {
  for (int call = 0; call < kCallsPerThread; ++call) {
    const uint64_t record =
        random.OneIn(2) ? random.Below(shape.records) : random.Below(shape.records / 200) * 200;
    const std::string key = shape.KeyOf(record);
    if (random.OneIn(100)) {
      Iterator iterator = db.NewIterator();
      iterator.Seek(key);
      for (int step = 0; step < 50; ++step) {
        iterator.Next();
      }
      Ok(iterator.status());
    } else if (random.OneIn(5)) {
      Ok(db.Put(key, random.Bytes(shape.value_bytes)));
    } else {
      Expect(Ok(db.Get(key)).has_value(), "every key is found");
    }
  }
}

void Check(const Shape& shape, uint64_t fast_bytes, uint64_t memory_bytes) {
  const ScratchDirectory scratch;
  Options options = scratch.TwoTiers();
  options.fast_bytes = fast_bytes;
  options.memory_bytes = memory_bytes;
  const uint64_t before = PeakResidentBytes();
  const std::unique_ptr<DB> db = Ok(DB::Open(options));
  const auto report = [&](std::string_view when) {
    const uint64_t peak = PeakResidentBytes() - before;
    const Stats stats = db->GetStats();
    fmt::print("{}: {} MiB of tables, a peak of {:.1f} MiB resident, and a limit of {} MiB\n", when,
               (stats.fast.table_bytes + stats.slow.table_bytes) / kMiB,
               static_cast<double>(peak) / kMiB, memory_bytes / kMiB);
    std::fflush(stdout);
    return peak;
  };

  Random random(1);
  LoadShaped(*db, shape, random);
  report("loaded");
  for (int round = 0; round < 2; ++round) {
    Threads threads;
    for (int thread = 0; thread < kThreads; ++thread) {
      threads.Run([&, seed = random.Next()] { Work(*db, shape, Random(seed)); });
    }
    threads.Join();
  }
  Expect(report("used") <= memory_bytes + kPromisedExtraBytes, "memory is within its limit");
}

}  // namespace
}  // namespace updraft::test

int main(int argc, char** argv) {
  try {
    updraft::test::Expect(argc == 6, "there are five arguments");
    const auto number = [argv](int index) { return std::stoull(argv[index]); };
    updraft::test::Check({number(1), number(2), number(3)}, number(4) << 20, number(5) << 20);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
