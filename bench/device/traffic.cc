#include "bench/device/traffic.h"

namespace updraft::bench {
namespace {

thread_local bool is_client_thread = false;

}  // namespace

uint64_t Traffic::BytesOf(Work work) const {
  const auto& [reads, writes] = parts[static_cast<size_t>(work)];
  return reads.bytes + writes.bytes;
}

uint64_t Traffic::BytesOf(Direction direction) const {
  uint64_t bytes = 0;
  for (const auto& part : parts) {
    bytes += part[static_cast<size_t>(direction)].bytes;
  }
  return bytes;
}

void TrafficMeter::NoteClientThread() { is_client_thread = true; }

void TrafficMeter::Count(Work work, Direction direction, uint64_t bytes) {
  if (!is_on_) return;
  if (is_client_thread && direction == Direction::kRead && work != Work::kHeat) {
    work = Work::kRequests;
  }
  Counters& counters = counters_[static_cast<size_t>(work)][static_cast<size_t>(direction)];
  counters.operations.fetch_add(1, std::memory_order_relaxed);
  counters.bytes.fetch_add(bytes, std::memory_order_relaxed);
}

Traffic TrafficMeter::traffic() const {
  Traffic traffic;
  for (size_t work = 0; work < kWorkKinds; ++work) {
    for (size_t direction = 0; direction < 2; ++direction) {
      const Counters& counters = counters_[work][direction];
      traffic.parts[work][direction] = {counters.operations, counters.bytes};
    }
  }
  return traffic;
}

// Manifests go with compaction, which writes them.
Tap Tap::For(const std::filesystem::path& file) const {
  Tap tap = *this;
  if (file.extension() == ".log") tap.work = Work::kLog;
  if (file.extension() == ".heat" || file.stem() == "HEAT") tap.work = Work::kHeat;
  if (file.extension() == kCacheSuffix) tap.work = Work::kCache;
  return tap;
}

Clock::Time Tap::Admit(Direction direction, uint64_t bytes) const {
  if (meter != nullptr) meter->Count(work, direction, bytes);
  return device == nullptr ? Clock::Time() : device->Admit(direction, bytes);
}

}  // namespace updraft::bench
