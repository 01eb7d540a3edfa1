// Statistics as text, as JSON and in the Prometheus format.

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "tests/support/features.h"

namespace updraft::test {
namespace {

constexpr const char* kAwkwardName = R"(a "b" \n {c},d=\)";
constexpr uint64_t kFirstMark = 700'001;

// Gives each counter a number of its own, from kFirstMark up to `next_mark`.
Stats MarkedStats(uint64_t& next_mark) {
  Stats stats;
  stats.levels = {{.level = 0}, {.level = 5, .tier = Tier::kSlow}};
  stats.families = {{.name = "default"}, {.name = kAwkwardName, .placement = Placement::kSlow}};
  const auto mark = [&next_mark](auto&... counters) { ((counters = next_mark++), ...); };
  next_mark = kFirstMark;
  mark(stats.gets_from_memtable, stats.gets_from_fast_tier, stats.gets_from_promotion_cache,
       stats.gets_from_slow_tier, stats.gets_not_found, stats.fast_budget_bytes,
       stats.fast_used_bytes, stats.spilled_bytes, stats.spills, stats.promotions_cancelled,
       stats.hot_set_bytes, stats.hot_set_limit_bytes, stats.heat_file_bytes,
       stats.user_bytes_written, stats.flushes, stats.compactions, stats.write_delay_micros,
       stats.write_stop_micros, stats.stalls.flush_micros, stats.stalls.level0_micros,
       stats.stalls.fast_tier_full_micros, stats.memory_bytes, stats.gets_from_record_cache,
       stats.record_cache_bytes, stats.block_cache_bytes, stats.torn_log_bytes);
  for (TierStats* tier : {&stats.fast, &stats.slow}) {
    mark(tier->tables, tier->table_bytes, tier->bytes_read, tier->bytes_written);
  }
  for (PathwayStats* pathway :
       {&stats.retained, &stats.promoted_by_compaction, &stats.promoted_by_flush}) {
    mark(pathway->records, pathway->bytes);
  }
  for (LevelStats& level : stats.levels) {
    mark(level.tables, level.table_bytes);
  }
  for (FamilyStats& family : stats.families) {
    mark(family.fast_table_bytes, family.slow_table_bytes, family.range_deletions);
  }
  return stats;
}

struct JsonLeaves {
  std::set<double> numbers;
  std::set<std::string> strings;  // Names of members too.
};

// Throws unless `text` is one JSON object.
JsonLeaves ParseJsonObject(const std::string& text) {
  using Json = nlohmann::json;
  JsonLeaves leaves;
  const Json whole = Json::parse(text, [&leaves](int, Json::parse_event_t, const Json& part) {
    if (part.is_number()) leaves.numbers.insert(part.get<double>());
    if (part.is_string()) leaves.strings.insert(part.get<std::string>());
    return true;
  });
  Expect(whole.is_object(), "it is an object");
  return leaves;
}

// Reads the Prometheus text format, and throws where it is broken.
class Exposition {
 public:
  explicit Exposition(const std::string& text) {
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
      rest_ = line;
      if (Take("# HELP ")) continue;
      Take("# TYPE ") ? ReadType() : ReadSample();
    }
  }

  std::set<double> values;
  std::set<std::string> label_values;

 private:
  bool Take(std::string_view start) {
    if (!rest_.starts_with(start)) return false;
    rest_.erase(0, start.size());
    return true;
  }

  std::string TakeName() {
    std::string name = rest_.substr(0, rest_.find_first_of(" {="));
    Expect(name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") == std::string::npos &&
               !name.empty() && Take(name),
           "a name is well formed: " + rest_);
    return name;
  }

  // Up to and including its closing quote.
  std::string TakeLabelValue() {
    std::string value;
    while (!Take("\"")) {
      Expect(!rest_.empty(), "a label's value ends");
      if (Take("\\")) Expect(rest_.find_first_of("\\\"") == 0, "an escape is known");
      value += rest_.front();
      rest_.erase(0, 1);
    }
    return value;
  }

  void ReadType() {
    metric_ = TakeName();
    Expect(metric_.starts_with("updraft_"), "a metric is ours: " + metric_);
    Expect(seen_.insert("type " + metric_).second, "a metric is declared once: " + metric_);
    Expect(rest_ == (metric_.ends_with("_total") ? " counter" : " gauge"),
           "its type fits its name");
  }

  void ReadSample() {
    Expect(seen_.insert(rest_.substr(0, rest_.rfind(' '))).second, "a series is new: " + rest_);
    Expect(TakeName() == metric_, "a sample follows the type of its metric");
    if (Take("{")) {
      do {
        TakeName();
        Expect(Take("=\""), "a label has a quoted value");
        label_values.insert(TakeLabelValue());
      } while (Take(","));
      Expect(Take("}"), "the labels end");
    }
    Expect(Take(" "), "a value follows");
    size_t used = 0;
    const double value = std::stod(rest_, &used);
    Expect(used == rest_.size() && std::isfinite(value), "a value is a number: " + rest_);
    values.insert(value);
  }

  std::string rest_;
  std::string metric_;
  std::set<std::string> seen_;
};

TEST_CASE("JSON and the Prometheus format hold every counter and every name") {
  uint64_t end_mark = 0;
  const Stats stats = MarkedStats(end_mark);
  const JsonLeaves json = ParseJsonObject(FormatStats(stats, StatsFormat::kJson));
  const Exposition exposition(FormatStats(stats, StatsFormat::kPrometheus));
  for (uint64_t mark = kFirstMark; mark < end_mark; ++mark) {
    const auto number = static_cast<double>(mark);
    for (const std::set<double>& numbers : {json.numbers, exposition.values}) {
      // Times are given in seconds.
      Expect(numbers.contains(number) || numbers.contains(number / 1e6),
             fmt::format("both have counter {}", mark));
    }
  }
  CHECK(json.strings.contains(kAwkwardName));
  CHECK(exposition.label_values.contains(kAwkwardName));
  CHECK_THAT(FormatStats(stats), Catch::Contains(kAwkwardName));
}

TEST_CASE("hit rates follow from the Gets") {
  const Stats stats{.gets_from_memtable = 1, .gets_from_fast_tier = 4, .gets_from_slow_tier = 3};
  const JsonLeaves json = ParseJsonObject(FormatStats(stats, StatsFormat::kJson));
  const Exposition exposition(FormatStats(stats, StatsFormat::kPrometheus));
  for (const double rate : {0.125, 0.5, 0.375}) {
    CHECK((json.numbers.contains(rate) && exposition.values.contains(rate)));
  }
  CHECK_THAT(FormatStats(stats), Catch::Contains("37.5"));
}

TEST_CASE("a database that has done nothing has well-formed statistics") {
  TestDb db;
  db.Open();
  for (const StatsFormat format :
       {StatsFormat::kText, StatsFormat::kJson, StatsFormat::kPrometheus}) {
    const std::string text = FormatStats(db.stats(), format);
    CHECK_THAT(text, Catch::EndsWith("\n") && !Catch::Contains("nan"));
    if (format == StatsFormat::kJson) CHECK(ParseJsonObject(text).numbers.contains(kMiB));
    if (format == StatsFormat::kPrometheus) CHECK(Exposition(text).values.contains(kMiB));
  }
}

}  // namespace
}  // namespace updraft::test
