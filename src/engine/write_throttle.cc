#include "engine/write_throttle.h"

namespace updraft::engine {
namespace {

// Short, so that a change of pressure or a Close is soon noticed.
constexpr std::chrono::milliseconds kNap{1};
// About 128 MB/s at a pressure of one half.
constexpr double kBytesPerNapAtHalfPressure = 128 << 10;

double BytesPerNap(double pressure) {
  const double odds = (1 - pressure) / pressure;
  return kBytesPerNapAtHalfPressure * odds * odds;
}

uint64_t Micros(std::chrono::nanoseconds duration) {
  return std::chrono::duration_cast<std::chrono::microseconds>(duration).count();
}

}  // namespace

absl::Status WriteThrottle::Admit(uint64_t bytes) {
  unpaid_bytes_ += static_cast<double>(bytes);
  while (true) {
    UPDRAFT_RETURN_IF_ERROR(health_.status());
    const double pressure = pressure_();
    if (pressure <= 0) {
      unpaid_bytes_ = 0;
      return absl::OkStatus();
    }
    if (pressure >= 1) {
      Nap(stop_micros_);
      continue;
    }
    const double bytes_per_nap = BytesPerNap(pressure);
    if (unpaid_bytes_ < bytes_per_nap) return absl::OkStatus();
    unpaid_bytes_ -= bytes_per_nap;
    Nap(delay_micros_);
  }
}

absl::Status WriteThrottle::WaitWhileStopped() {
  while (health_.status().ok() && pressure_() >= 1) {
    Nap(stop_micros_);
  }
  return health_.status();
}

void WriteThrottle::Nap(base::Counter& micros) {
  const std::chrono::nanoseconds start = clock_.Now();
  clock_.Sleep(kNap);
  micros.Add(Micros(clock_.Now() - start));
}

absl::Status WriteThrottle::CountAsStop(const std::function<absl::Status()>& wait) {
  const std::chrono::nanoseconds start = clock_.Now();
  absl::Status status = wait();
  stop_micros_.Add(Micros(clock_.Now() - start));
  return status;
}

}  // namespace updraft::engine
