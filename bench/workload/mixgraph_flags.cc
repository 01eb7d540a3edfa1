#include "bench/workload/mixgraph_flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string_view>

#include "bench/workload/mixgraph.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

struct MixgraphRun {
  MixgraphFlags shape;
  std::optional<uint64_t> reads;  // Of each thread.
  uint64_t threads = 1;
  uint64_t seed = 1;
  double duration = 0;
  bool is_paced = false;
};

using FlagStore = std::function<absl::Status(std::string_view)>;

std::map<std::string_view, FlagStore> MixgraphStores(MixgraphRun& run) {
  const auto count = [](uint64_t& target, uint64_t least, uint64_t most) -> FlagStore {
    return [&target, least, most](std::string_view text) {
      return StoreInRange(ParseCount(text), least, most, target);
    };
  };
  const auto number = [](double& target, double least = -1e18) -> FlagStore {
    return [&target, least](std::string_view text) {
      return StoreInRange(ParseSignedNumber(text), least, 1e18, target);
    };
  };
  const auto reads = [&run](std::string_view text) {
    run.reads.reset();
    return text.starts_with('-') ? absl::OkStatus()
                                 : StoreInRange(ParseCount(text), 1, kOperationsMax, run.reads);
  };
  const auto paced = [&run](std::string_view text) {
    return StoreChoice(text,
                       {{"", true}, {"true", true}, {"1", true}, {"false", false}, {"0", false}},
                       run.is_paced);
  };
  MixgraphFlags& shape = run.shape;
  return {{"num", count(shape.num, 1, kRecordsMax)},
          {"key_size", count(shape.key_size, 1, kKeyDigitsMax)},
          {"value_size", count(shape.value_size, 0, kValueBytesMax)},
          {"mix_get_ratio", number(shape.get_ratio, 0)},
          {"mix_put_ratio", number(shape.put_ratio, 0)},
          {"mix_seek_ratio", number(shape.seek_ratio, 0)},
          {"key_dist_a", number(shape.key_dist_a)},
          {"key_dist_b", number(shape.key_dist_b)},
          {"keyrange_dist_a", number(shape.keyrange_dist[0])},
          {"keyrange_dist_b", number(shape.keyrange_dist[1])},
          {"keyrange_dist_c", number(shape.keyrange_dist[2])},
          {"keyrange_dist_d", number(shape.keyrange_dist[3])},
          {"keyrange_num", count(shape.keyrange_num, 1, kMiB)},
          {"value_theta", number(shape.value.theta)},
          {"value_k", number(shape.value.k)},
          {"value_sigma", number(shape.value.sigma)},
          {"mix_max_value_size", number(shape.value.most, 1)},
          {"iter_theta", number(shape.scan.theta)},
          {"iter_k", number(shape.scan.k)},
          {"iter_sigma", number(shape.scan.sigma)},
          {"mix_max_scan_len", number(shape.scan.most, 1)},
          {"sine_a", number(shape.sine.a, 0)},
          {"sine_b", number(shape.sine.b, 0)},
          {"sine_c", number(shape.sine.c)},
          {"sine_d", number(shape.sine.d, 1e-3)},
          {"sine_mix_rate", paced},
          {"reads", reads},
          {"threads", count(run.threads, 1, kThreadsMax)},
          {"seed", count(run.seed, 0, UINT64_MAX)},
          {"duration", number(run.duration, 0)}};
}

// They are -name=value or --name=value, or have the value as the next word.
absl::Status ReadMixgraphFlags(std::span<const std::string> words, MixgraphRun& run,
                               std::vector<std::string>& notes) {
  const std::map<std::string_view, FlagStore> stores = MixgraphStores(run);
  std::string ignored;
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    if (!word.starts_with('-')) return Invalid("{} is not a flag of db_bench", Quote(word));
    const size_t begin = word.starts_with("--") ? 2 : 1;
    const size_t equals = word.find('=');
    const std::string name = word.substr(begin, equals - begin);
    if (name.find('-') != std::string::npos)
      return Invalid("{} must come before --mixgraph", Quote(word));
    std::string value = equals == std::string::npos ? "" : word.substr(equals + 1);
    const bool has_next_value = i + 1 < words.size() && (!words[i + 1].starts_with('-') ||
                                                         ParseSignedNumber(words[i + 1]).ok());
    if (equals == std::string::npos && has_next_value) value = words[++i];

    if (const auto store = stores.find(name); store != stores.end()) {
      UPDRAFT_RETURN_IF_ERROR(base::WithContext(store->second(value), name));
    } else {
      ignored += fmt::format("{}{}", ignored.empty() ? "" : ", ", name);
    }
  }
  if (!ignored.empty()) notes.push_back("after --mixgraph, these are ignored: " + ignored);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Workload> MakeMixgraphWorkload(std::span<const std::string> words,
                                              std::vector<std::string>& notes) {
  MixgraphRun run;
  UPDRAFT_RETURN_IF_ERROR(ReadMixgraphFlags(words, run, notes));
  MixgraphFlags& shape = run.shape;
  if (shape.sine.a > shape.sine.d) {
    if (run.is_paced) return Invalid("sine_a is above sine_d, so the rate falls below 0");
    shape.sine.a = shape.sine.d;
  }
  if (shape.keyrange_dist != MixgraphFlags().keyrange_dist &&
      shape.key_dist_a * shape.key_dist_b == 0) {
    notes.emplace_back("without key_dist_a and key_dist_b, keys are uniform, as in db_bench");
  }
  UPDRAFT_ASSIGN_OR_RETURN(const auto script, MixgraphScript::Make(shape));
  const uint64_t operations = std::min(run.reads.value_or(shape.num) * run.threads, kOperationsMax);
  Workload workload =
      ScriptedWorkload("mixgraph", script, shape.num, run.duration > 0 ? 0 : operations);
  workload.max_seconds = std::min(run.duration, kSecondsMax);
  workload.threads = run.threads;
  workload.seed = run.seed;
  workload.speed = run.is_paced ? 1 : 0;
  workload.weights[Operation::kRead] = shape.get_ratio;
  workload.weights[Operation::kUpdate] = shape.put_ratio;
  workload.weights[Operation::kScan] = shape.seek_ratio;
  return workload;
}

}  // namespace updraft::bench
