// Merges that meet a compaction filter or a promotion at an awkward moment.

#include <catch2/catch.hpp>
#include <future>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

// Replaces "base" with "filtered". When it first meets `trigger`, it waits while another
// thread runs `meanwhile`.
struct InterruptedFilter final : CompactionFilter {
  Decision Decide(const Record& record, std::string& new_value) const override {
    if (!armed) return Decision::kKeep;
    if (record.key == trigger && !triggered.exchange(true))
      std::async(std::launch::async, meanwhile).get();
    const bool is_base = record.value == "base";
    new_value = "filtered";
    return is_base ? Decision::kReplace : Decision::kKeep;
  }

  std::atomic<bool> armed = false;
  std::string trigger;
  std::function<void()> meanwhile;
  mutable std::atomic<bool> triggered = false;
};

class FilteredAppends : public TestDb {
 public:
  FilteredAppends() {
    if (GENERATE(false, true)) options.slow_dir.clear();
    options.merge_operator = AppendOperator(",");
    options.compaction_filter = filter;
    options.placement = GENERATE(Placement::kAutomatic, Placement::kSlow);
    Open();
    Ok(db->Put("a", "base"));
    Ok(db->Put("k", "base"));
    Ok(db->CompactAll());
  }

  void CompactAndAt(const char* key, std::function<void()> meanwhile) {
    filter->trigger = key;
    filter->meanwhile = std::move(meanwhile);
    filter->armed = true;
    Ok(db->CompactAll());
    REQUIRE(filter->triggered);
  }

  const std::shared_ptr<InterruptedFilter> filter = std::make_shared<InterruptedFilter>();
};

TEST_CASE_METHOD(FilteredAppends, "a filter is not shown a value that has operands above it") {
  const bool flushed = GENERATE(false, true);
  CompactAndAt("a", [&] {
    Ok(db->Merge("k", "more"));
    if (flushed) Ok(db->Flush());
  });
  CHECK(Get("a") == "filtered");
  CHECK(Get("k") == "base,more");
}

TEST_CASE_METHOD(FilteredAppends, "a Get after a filter's change leaves an open iterator alone") {
  std::optional<Iterator> iterator;
  CompactAndAt("k", [&] {
    Ok(db->Merge("k", "more"));
    iterator = db->NewIterator();
  });
  CHECK(Get("k") == "filtered,more");
  iterator.value().Seek("k");
  CHECK(iterator.value().value() == "base,more");
}

// The newest operand stands, but "bad" cannot be the newest.
struct NewestWins final : MergeOperator {
  std::string Name() const override { return "newest wins"; }
  absl::StatusOr<std::string> Apply(std::string_view /*key*/,
                                    std::optional<std::string_view> /*value*/,
                                    std::span<const std::string_view> operands) const override {
    if (operands.back() == "bad") return absl::InvalidArgumentError("bad");
    return std::string(operands.back());
  }
};

TEST_CASE("operands on the slow tier that fail alone do not fail a read that has newer ones") {
  TestDb db;
  db.options.merge_operator = std::make_shared<NewestWins>();
  db.Open();
  Ok(db->Merge(Key(1), "bad"));
  db.PushDown();
  Ok(db->CompactAll());
  REQUIRE(Ok(db->Locate(Key(1))).value().place == KeyLocation::Place::kSlowTier);
  Ok(db->Merge(Key(1), "good"));
  CHECK(db.Get(Key(1)) == "good");
}

}  // namespace
}  // namespace updraft::test
