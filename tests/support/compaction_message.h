#ifndef UPDRAFT_TESTS_SUPPORT_COMPACTION_MESSAGE_H_
#define UPDRAFT_TESTS_SUPPORT_COMPACTION_MESSAGE_H_

#include <atomic>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "tier/sizing.h"

namespace updraft::test {

// The levels of a compaction, as the engine's log tells them.
struct LoggedCompaction {
  // Nothing for any other message.
  static std::optional<LoggedCompaction> From(std::string_view message) {
    LoggedCompaction levels;
    const char* const pattern = "compacted %*u bytes from level %d into %*u bytes down to level %d";
    const int matched =
        std::sscanf(std::string(message).c_str(), pattern, &levels.from, &levels.to);
    return matched == 2 ? std::optional(levels) : std::nullopt;
  }

  // Only with two tiers.
  bool is_sweep_through() const { return from == 0 && to > tier::kLastFastLevel; }

  int from = 0;
  int to = 0;
};

// A log that counts the steps of sweeps that go through to the slow tier.
inline auto CountSweepsThrough(std::shared_ptr<std::atomic<uint64_t>> count) {
  return [count = std::move(count)](LogLevel /*level*/, std::string_view message) {
    const std::optional<LoggedCompaction> compaction = LoggedCompaction::From(message);
    if (compaction && compaction->is_sweep_through()) ++*count;
  };
}

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_COMPACTION_MESSAGE_H_
