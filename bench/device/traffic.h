// Counts each engine's I/O outside of it, by tier and by purpose.

#ifndef UPDRAFT_BENCH_DEVICE_TRAFFIC_H_
#define UPDRAFT_BENCH_DEVICE_TRAFFIC_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <filesystem>
#include <string_view>

#include "bench/device/device_model.h"

namespace updraft::bench {

// What I/O or CPU time is spent on.
enum class Work { kRequests, kCompaction, kLog, kHeat, kCache };
inline constexpr size_t kWorkKinds = 5;
inline constexpr std::array<std::string_view, kWorkKinds> kWorkNames = {"requests", "compaction",
                                                                        "log", "heat", "cache"};

// The suffix of the files of `rocksdb-cached`'s record cache.
inline constexpr std::string_view kCacheSuffix = ".cache";

// The I/O of one tier.
struct Traffic {
  uint64_t BytesOf(Work work) const;
  uint64_t BytesOf(Direction direction) const;

  std::array<std::array<DeviceTraffic, 2>, kWorkKinds> parts = {};  // Reads, then writes.
};

// Counts while it is on. Thread-safe.
class TrafficMeter {
 public:
  // From then on, the thread's reads of tables and of the cache count as requests.
  static void NoteClientThread();

  // `work` is what the file is for.
  void Count(Work work, Direction direction, uint64_t bytes);
  void set_on(bool is_on) { is_on_ = is_on; }
  Traffic traffic() const;

 private:
  struct alignas(64) Counters {
    std::atomic<uint64_t> operations;
    std::atomic<uint64_t> bytes;
  };

  std::atomic<bool> is_on_ = false;
  std::array<std::array<Counters, 2>, kWorkKinds> counters_;
};

// What the I/O of a tier passes through. Either may be null.
struct Tap {
  // The same, for one file.
  Tap For(const std::filesystem::path& file) const;

  // These two are as DeviceModel's.
  Clock::Time Admit(Direction direction, uint64_t bytes) const;
  void WaitUntil(Clock::Time done) const {
    if (device != nullptr) device->WaitUntil(done);
  }

  // Runs `real_io`, then sleeps for what is left of the time that the device would have taken.
  template <typename RealIo>
  auto Perform(Direction direction, uint64_t bytes, const RealIo& real_io) const {
    const Clock::Time done = Admit(direction, bytes);
    auto result = real_io();
    WaitUntil(done);
    return result;
  }

  DeviceModel* device = nullptr;
  TrafficMeter* meter = nullptr;
  Work work = Work::kCompaction;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DEVICE_TRAFFIC_H_
