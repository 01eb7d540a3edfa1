#include "bench/cli/resolve_script.h"

#include <fmt/core.h>

#include <cstdint>
#include <filesystem>
#include <string_view>
#include <utility>

#include "bench/cli/flag_reader.h"
#include "bench/workload/key_ranges.h"
#include "bench/workload/mixgraph_flags.h"
#include "bench/workload/presets.h"
#include "bench/workload/script.h"
#include "bench/workload/trace.h"
#include "src/trace/model/model_file.h"

namespace updraft::bench {
namespace {

std::vector<std::string> ScriptFlagsAmong(const Flags& flags) {
  std::vector<std::string> given = {"--trace", "--model", "--preset", "--mixgraph"};
  std::erase_if(given, [&flags](const std::string& name) { return !flags.Has(name); });
  return given;
}

absl::StatusOr<Workload> TraceWorkload(const Flags& flags, std::vector<std::string>& notes) {
  FlagReader reader(flags);
  reader.Forbid({"--records", "--seed"}, "--trace");
  reader.Forbid({"--early-stop", "--early-stop-after"},
                "--trace, whose parts differ; shorten it for all engines with --operations");
  ReplayOptions options{.reading = {.literal = flags.Has("--literal")}};
  reader.Count("--operations", 1, kReplayedQueriesMax, options.reading.most_queries);
  if (flags.Has("--value-bytes"))
    reader.Bytes("--value-bytes", 0, kValueBytesMax, options.value_bytes.emplace());
  UPDRAFT_RETURN_IF_ERROR(reader.status());
  const std::string& file = flags.values.at("--trace");
  return ReadTraceWorkload(file == "-" ? "/dev/stdin" : file, options, notes);
}

absl::StatusOr<Preset> ModelOrPreset(const Flags& flags) {
  if (flags.Has("--preset")) {
    absl::StatusOr<Preset> preset = FindPreset(flags.values.at("--preset"));
    return preset.ok() ? std::move(preset) : base::WithContext(preset.status(), "--preset");
  }
  const std::filesystem::path path = flags.values.at("--model");
  UPDRAFT_ASSIGN_OR_RETURN(trace::Model model, trace::ReadModel(path));
  return Preset{fmt::format("model {} (synthetic)", path.filename().native()), std::move(model)};
}

absl::StatusOr<Workload> ModelWorkload(const Flags& flags) {
  UPDRAFT_ASSIGN_OR_RETURN(Preset preset, ModelOrPreset(flags));
  trace::Model& model = preset.model;
  FlagReader reader(flags);
  reader.Count("--records", 1, kRecordsMax, model.records);
  reader.Count("--operations", 0, kOperationsMax, model.operations);
  if (flags.Has("--value-bytes")) {
    uint64_t bytes = 0;
    reader.Bytes("--value-bytes", 0, kValueBytesMax, bytes);
    model.value_bytes = trace::Pareto::Fixed(static_cast<double>(bytes));
  }
  UPDRAFT_RETURN_IF_ERROR(reader.status());
  return MakeModelWorkload(preset.name, model, preset.zipf_exponent);
}

absl::StatusOr<Workload> MixgraphWorkload(const Flags& flags, std::vector<std::string>& notes) {
  absl::StatusOr<Workload> workload = MakeMixgraphWorkload(flags.mixgraph, notes);
  if (!workload.ok()) return base::WithContext(workload.status(), "--mixgraph");
  FlagReader reader(flags);
  reader.Forbid({"--records", "--value-bytes"}, "--mixgraph, which takes -num and -value_size");
  reader.Count("--operations", 0, kOperationsMax, workload->operations);
  UPDRAFT_RETURN_IF_ERROR(reader.status());
  return workload;
}

absl::Status ReadSpeed(std::string_view typed, Workload& workload) {
  std::string text = Lowercase(Trim(typed));
  if (text == "max") {
    workload.speed = 0;
    return absl::OkStatus();
  }
  if (text.ends_with('x')) text.pop_back();
  workload.speed = text == "recorded" ? 1 : ParseNumber(text).value_or(0);
  if (workload.speed == 0)
    return Invalid("{} is not recorded, max, or a multiple such as 10x", Quote(typed));
  return workload.script->DueSeconds(0) ? absl::OkStatus() : Invalid("the workload tells no times");
}

absl::StatusOr<Workload> ChooseScript(const Flags& flags, std::vector<std::string>& notes) {
  if (flags.Has("--trace")) return TraceWorkload(flags, notes);
  if (flags.Has("--literal")) return Invalid("--literal needs --trace");
  return flags.Has("--mixgraph") ? MixgraphWorkload(flags, notes) : ModelWorkload(flags);
}

}  // namespace

bool AsksForScript(const Flags& flags) { return !ScriptFlagsAmong(flags).empty(); }

absl::StatusOr<Workload> ResolveScript(const Flags& flags, std::vector<std::string>& notes) {
  const std::vector<std::string> given = ScriptFlagsAmong(flags);
  if (!flags.property_files.empty() || !flags.properties.empty()) {
    return Invalid("{} cannot be used with a YCSB workload", given.front());
  }
  FlagReader reader(flags);
  reader.Forbid({given.begin() + 1, given.end()}, given.front());
  reader.Forbid(
      {"--mix", "--distribution", "--scatter", "--hot-share", "--scan-records", "--in-memory"},
      given.front());
  bool is_prepared = true;
  reader.Choice("--prepare", {{"keys", true}, {"none", false}}, is_prepared);
  UPDRAFT_RETURN_IF_ERROR(reader.status());

  UPDRAFT_ASSIGN_OR_RETURN(Workload workload, ChooseScript(flags, notes));
  workload.is_prepared = is_prepared;
  if (flags.Has("--speed")) {
    UPDRAFT_RETURN_IF_ERROR(
        base::WithContext(ReadSpeed(flags.values.at("--speed"), workload), "--speed"));
  }
  return workload;
}

}  // namespace updraft::bench
