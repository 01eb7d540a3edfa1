#include "bench/workload/trace.h"

#include <algorithm>
#include <unordered_map>

#include "src/base/status.h"
#include "tools/text/lines.h"
#include "tools/text/text.h"

namespace updraft::bench {
namespace {

constexpr size_t kReadsMax = size_t{1} << 30;
constexpr std::string_view kSeparators = " \t,;";

using KeyNumbers = std::unordered_map<std::string, uint32_t>;

// Empty for a row without a key. A spreadsheet may write separators for empty columns after it.
absl::StatusOr<std::string_view> KeyOfLine(std::string_view line) {
  if (line.starts_with("```")) return Invalid("{} is a Markdown fence: delete it", Quote(line));
  if (line.starts_with("sep=")) return Invalid("{} is a note for Excel: delete it", Quote(line));
  const std::string_view key = Trim(line.substr(0, line.find_last_not_of(kSeparators) + 1));
  // Taken as keys, the rows of a table would nearly all differ and give a meaningless result.
  if (key.find_first_of(kSeparators) != std::string_view::npos) {
    return Invalid("{} has several columns or words, but a trace has one key a line", Quote(line));
  }
  return key;
}

// Moves the keys into the trace in hash order, and renumbers its reads to match.
void AdoptKeys(KeyNumbers numbers, Trace& trace) {
  std::vector<std::pair<uint64_t, uint32_t>> order;
  order.reserve(numbers.size());
  for (const auto& [key, number] : numbers) {
    order.emplace_back(Random::Mix(Fnv1a(key)), number);
  }
  std::sort(order.begin(), order.end());

  std::vector<uint32_t> places(order.size());
  for (uint32_t place = 0; place < order.size(); ++place) {
    places[order[place].second] = place;
  }
  trace.keys.resize(order.size());
  while (!numbers.empty()) {
    auto node = numbers.extract(numbers.begin());
    trace.keys[places[node.mapped()]] = std::move(node.key());
  }
  for (uint32_t& read : trace.reads) {
    read = places[read];
  }
}

}  // namespace

absl::StatusOr<Trace> ReadKeyTrace(const std::filesystem::path& path) {
  Trace trace;
  KeyNumbers numbers;
  UPDRAFT_RETURN_IF_ERROR(ForEachLine(path, [&](uint64_t, std::string_view line) -> absl::Status {
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view key, KeyOfLine(line));
    if (key.empty()) return absl::OkStatus();
    if (trace.reads.size() == kReadsMax) {
      return Invalid("a trace may have at most {} reads", FormatCount(kReadsMax));
    }
    const auto next_number = static_cast<uint32_t>(numbers.size());
    trace.reads.push_back(numbers.try_emplace(std::string(key), next_number).first->second);
    return absl::OkStatus();
  }));
  if (trace.reads.empty()) return Invalid("{}: the trace holds no keys", path.native());
  AdoptKeys(std::move(numbers), trace);
  return trace;
}

Workload MakeTraceWorkload(Trace trace, std::string name) {
  Workload workload;
  workload.name = std::move(name);
  workload.records = trace.keys.size();
  workload.operations = trace.reads.size();
  workload.value = ValueShape::Fixed(8000);
  workload.scored_share = 0.5;
  workload.trace = std::make_shared<const Trace>(std::move(trace));
  return workload;
}

}  // namespace updraft::bench
