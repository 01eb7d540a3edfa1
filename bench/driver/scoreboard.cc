#include "bench/driver/scoreboard.h"

#include <algorithm>
#include <cmath>

namespace updraft::bench {

Tally Tally::Since(const Tally& earlier) const {
  return {seconds - earlier.seconds, operations - earlier.operations, hits - earlier.hits,
          misses - earlier.misses};
}

double Tally::OperationsPerSecond() const {
  return seconds > 0 ? static_cast<double>(operations) / seconds : 0;
}

std::optional<double> Tally::HitRate() const {
  if (hits + misses == 0) return std::nullopt;
  return static_cast<double>(hits) / static_cast<double>(hits + misses);
}

Scoreboard::Scoreboard(const Workload& workload)
    : scored_share_(workload.scored_share),
      planned_start_(ScoredFrom(workload.operations)),
      clients_(workload.threads) {}

uint64_t Scoreboard::ScoredFrom(uint64_t operations) const {
  const double scored = std::ceil(static_cast<double>(operations) * scored_share_);
  return operations - static_cast<uint64_t>(scored);
}

void Scoreboard::TakeCheckpoint(uint64_t ticket) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock.owns_lock() || ticket < next_checkpoint_) return;

  // A checkpoint reads every client's histogram, so even the first ones keep some distance.
  constexpr uint64_t kLeastGap = 250;
  const uint64_t next = ticket + std::max(kLeastGap, ticket / 200);
  next_checkpoint_ = ticket < planned_start_ ? std::min(next, planned_start_) : next;

  checkpoints_.push_back({Total(), Latency(Operation::kRead)});
  const uint64_t earliest_start = ScoredFrom(checkpoints_.back().tally.operations);
  while (checkpoints_.size() > 1 && checkpoints_[1].tally.operations <= earliest_start) {
    checkpoints_.pop_front();
  }
}

Tally Scoreboard::Total() const {
  Tally total = {.seconds = Seconds()};
  for (const ClientScore& client : clients_) {
    total.operations += client.operations.get();
    total.hits += client.hits.get();
    total.misses += client.misses.get();
  }
  return total;
}

Histogram Scoreboard::Latency(Operation operation) const {
  Histogram histogram;
  for (const ClientScore& client : clients_) {
    client.latency[operation].AddTo(histogram);
  }
  return histogram;
}

Window Scoreboard::Scored(const Tally& total) const {
  const uint64_t start = ScoredFrom(total.operations);
  const auto distance = [start](const Window& checkpoint) {
    const uint64_t operations = checkpoint.tally.operations;
    return std::max(operations, start) - std::min(operations, start);
  };
  const Window beginning;
  const Window* nearest = &beginning;
  for (const Window& checkpoint : checkpoints_) {
    if (checkpoint.tally.operations == total.operations) break;
    if (distance(checkpoint) < distance(*nearest)) nearest = &checkpoint;
  }
  Window scored = {total.Since(nearest->tally), Latency(Operation::kRead)};
  scored.get_latency.Subtract(nearest->get_latency);
  return scored;
}

bool HasStoppedImproving(std::span<const Tally> timeline) {
  const size_t quarter = timeline.size() / 4;
  if (quarter == 0) return false;
  const size_t last = timeline.size() - 1;
  const Tally recent = timeline[last].Since(timeline[last - quarter]);
  const Tally before = timeline[last - quarter].Since(timeline[last - 2 * quarter]);
  return recent.OperationsPerSecond() < 1.02 * before.OperationsPerSecond() &&
         recent.HitRate().value_or(0) < before.HitRate().value_or(0) + 0.005;
}

}  // namespace updraft::bench
