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
    absl::Status health = health_.status();
    const tier::WritePressure pressure = budget_.pressure();
    if (health.ok()) NoteStop(pressure);
    has_unpaid_bytes_.store(health.ok() && pressure.value > 0, std::memory_order_relaxed);
    if (!has_unpaid_bytes_) {
      unpaid_bytes_ = 0;  // Later writes do not pay for refused ones either.
      return health;
    }
    if (pressure.value < 1) {
      const double bytes_per_nap = BytesPerNap(pressure.value);
      if (unpaid_bytes_ < bytes_per_nap) return absl::OkStatus();
      unpaid_bytes_ -= bytes_per_nap;
    }
    Nap(pressure);
  }
}

absl::Status WriteThrottle::WaitWhileStopped() {
  while (true) {
    UPDRAFT_RETURN_IF_ERROR(health_.status());
    const tier::WritePressure pressure = budget_.pressure();
    NoteStop(pressure);
    if (pressure.value < 1) return absl::OkStatus();
    Nap(pressure);
  }
}

void WriteThrottle::NoteStop(const tier::WritePressure& pressure) {
  const bool is_stopped = pressure.value >= 1;
  if (is_stopped_ == is_stopped || is_stopped_.exchange(is_stopped) == is_stopped) return;
  if (!is_stopped) return logger_.Log(LogLevel::kInfo, "writes go on");
  logger_.Log(LogLevel::kWarning, "writes wait for compaction: {}",
              pressure.cause == StallCause::kLevel0 ? "level 0 has too many runs"
                                                    : "the fast tier is full");
}

void WriteThrottle::Nap(const tier::WritePressure& pressure) {
  const std::chrono::nanoseconds start = clock_.Now();
  clock_.Sleep(kNap);
  const uint64_t micros = Micros(clock_.Now() - start);
  (pressure.value < 1 ? delay_micros_ : stop_micros_).Add(micros);
  (pressure.cause == StallCause::kLevel0 ? level0_micros_ : fast_tier_full_micros_).Add(micros);
}

absl::Status WriteThrottle::WaitForFlush(Flusher& flusher) {
  const bool waited_before = std::exchange(last_seal_waited_, flusher.HasSealed());
  if (!last_seal_waited_) return absl::OkStatus();
  if (!waited_before) logger_.Log(LogLevel::kWarning, "writes wait for a flush");
  const std::chrono::nanoseconds start = clock_.Now();
  const uint64_t spills_before = store_.spills().value() - store_.spills_under_way();
  is_waiting_for_flush_ = true;
  absl::Status status = flusher.WaitForSealed();
  is_waiting_for_flush_ = false;
  const uint64_t micros = Micros(clock_.Now() - start);
  stop_micros_.Add(micros);
  (store_.spills().value() > spills_before ? fast_tier_full_micros_ : flush_micros_).Add(micros);
  return status;
}

void WriteThrottle::AddTo(Stats& stats) const {
  stats.write_delay_micros = delay_micros_.value();
  stats.write_stop_micros = stop_micros_.value();
  stats.stalls = {flush_micros_.value(), level0_micros_.value(), fast_tier_full_micros_.value(),
                  budget_.pressure().cause};
  // A full tier comes first, as it also slows a flush, by making it spill.
  if (stats.stalls.current == StallCause::kNone && is_waiting_for_flush_) {
    stats.stalls.current =
        store_.spills_under_way() > 0 ? StallCause::kFastTierFull : StallCause::kFlush;
  }
}

}  // namespace updraft::engine
