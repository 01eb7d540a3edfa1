// Merge operators: their results, their failures, and the work that a read leaves to them.

#include <catch2/catch.hpp>
#include <thread>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"

namespace updraft::test {
namespace {

// Appends, unless it is told to fail.
class FragileOperator final : public MergeOperator {
 public:
  enum Mood { kWorks, kFails, kThrows, kThrowsNumber };

  explicit FragileOperator(std::string name = "fragile") : name_(std::move(name)) {}

  std::string Name() const override { return name_; }

  absl::StatusOr<std::string> Apply(std::string_view /*key*/, std::optional<std::string_view> value,
                                    std::span<const std::string_view> operands) const override {
    if (mood == kFails) return absl::AbortedError("out of order");
    if (mood == kThrows) throw std::runtime_error("out of order");
    if (mood == kThrowsNumber) throw 7;
    std::string result(value.value_or(""));
    for (const std::string_view operand : operands) {
      result += operand;
    }
    return result;
  }

  std::optional<std::string> Combine(std::string_view key,
                                     std::span<const std::string_view> operands) const override {
    if (mood == kFails) return std::nullopt;
    return *Apply(key, std::nullopt, operands);
  }

  absl::Status CheckOperand(std::string_view operand) const override {
    if (operand == "explosive") throw std::runtime_error("it exploded");
    return absl::OkStatus();
  }

  std::atomic<Mood> mood = kWorks;

 private:
  const std::string name_;
};

// Adds, and counts the operands that it is given on the thread that made it.
class MeteredAdd final : public MergeOperator {
 public:
  explicit MeteredAdd(bool combines) : combines_(combines) {}

  std::string Name() const override { return "metered"; }

  absl::StatusOr<std::string> Apply(std::string_view key, std::optional<std::string_view> value,
                                    std::span<const std::string_view> operands) const override {
    if (std::this_thread::get_id() == owner_) operands_seen += operands.size();
    return add_->Apply(key, value, operands);
  }

  std::optional<std::string> Combine(std::string_view key,
                                     std::span<const std::string_view> operands) const override {
    if (!combines_) return std::nullopt;
    return *Apply(key, std::nullopt, operands);
  }

  mutable uint64_t operands_seen = 0;

 private:
  const bool combines_;
  const std::thread::id owner_ = std::this_thread::get_id();
  const std::shared_ptr<const MergeOperator> add_ = AddUint64Operator();
};

TEST_CASE("the built-in operators give the same results wherever the operands lie") {
  const int stage = GENERATE(0, 1, 2, 3);
  CAPTURE(stage);
  TestDb db;
  db.options.merge_operator = AppendOperator(", ");
  db.options.families["sums"].merge_operator = AddUint64Operator();
  db.Open();
  const Family sums = Ok(db->GetFamily("sums"));
  const auto move_on = [&] {
    if (stage == 1) Ok(db->Flush());
    if (stage == 2) db.PushDown();
    if (stage == 3) db.Open();
  };
  Ok(db->Put("a empty", ""));
  Ok(db->Put("a deleted", "old"));
  Ok(db->Put("a ranged", "old"));
  Ok(db->Put(sums, "wraps", Counter(UINT64_MAX)));
  move_on();
  Ok(db->Delete("a deleted"));
  Ok(db->DeleteRange("a r", "a s"));
  for (const char* const operand : {"x", "", "y"}) {
    for (const char* const key : {"", "a empty", "a deleted", "a ranged"}) {
      Ok(db->Merge(key, operand));
    }
    Ok(db->Merge(sums, "wraps", Counter(1)));
    Ok(db->Merge(sums, "new", Counter(256)));
    move_on();
  }
  const Contents expected = {
      {"", "x, , y"}, {"a empty", ", x, , y"}, {"a deleted", "x, , y"}, {"a ranged", "x, , y"}};
  for (int pass = 0; pass < 2; ++pass) {
    for (const auto& [key, value] : expected) {
      CHECK(db.Get(key) == value);
    }
    Expect(Scan(*db, {.upper_bound = "b"}) == expected, "a scan agrees");
    Expect(ScanFamily(*db, sums) == Contents{{"new", Counter(768)}, {"wraps", Counter(2)}},
           "sums start at 0 and wrap");
    Ok(db->CompactAll());
  }
}

TEST_CASE("a merge that cannot be applied is refused with its batch, and nothing is logged") {
  TestDb db;
  db.Open();
  const Family sums = Ok(db->CreateFamily("sums", {.merge_operator = AddUint64Operator()}));
  const Family fragile = Ok(db->CreateFamily("fragile", {std::make_shared<FragileOperator>()}));
  const uint64_t appends = db.fast->count(Op::kAppend);
  WriteBatch batch;
  batch.Put("before", "v");
  SECTION("there is no operator") {
    ExpectError(db->Merge("k", "v"), Code::kFailedPrecondition, "merge operator");
    batch.Merge("k", "v");
    ExpectError(db->Write(batch), Code::kFailedPrecondition, "merge operator");
  }
  SECTION("the operand is not 8 bytes") {
    const std::string operand(GENERATE(0, 7, 9), '1');
    ExpectError(db->Merge(sums, "k", operand), Code::kInvalidArgument, "8");
    batch.Merge(sums, "k", Counter(1));
    batch.Merge(sums, "k", operand);
    ExpectError(db->Write(batch), Code::kInvalidArgument, "8");
  }
  SECTION("the operator's check throws") {
    const absl::Status status = db->Merge(fragile, "k", "explosive");
    ExpectError(status, status.code(), "it exploded");
  }
  CHECK(db.fast->count(Op::kAppend) == appends);
  CHECK(Scan(*db).size() + ScanFamily(*db, sums).size() == 0);
}

TEST_CASE("adding to a value that is no counter fails reads of that key until it is put") {
  TestDb db;
  db.options.merge_operator = AddUint64Operator();
  db.Open();
  Ok(db->Put("k", "abc"));
  Ok(db->Merge("k", Counter(1)));
  Ok(db->CompactAll());
  ExpectError(db->Get("k").status(), Code::kInvalidArgument, "8");
  Ok(db->Put("k", Counter(5)));
  Ok(db->Merge("k", Counter(1)));
  CHECK(db.Get("k") == Counter(6));
}

TEST_CASE("a failing operator fails reads of its keys, stops no write and loses nothing") {
  const auto mood =
      GENERATE(FragileOperator::kFails, FragileOperator::kThrows, FragileOperator::kThrowsNumber);
  CAPTURE(mood);
  const auto fragile = std::make_shared<FragileOperator>();
  TestDb db;
  db.options.merge_operator = fragile;
  db.Open();
  Ok(db->Put("a slow", "base:"));
  db.PushDown();
  Ok(db->Put("a fine", "plain"));
  Ok(db->Put("a fast", "base:"));

  fragile->mood = mood;
  const auto expect_failure = [&](const absl::Status& status, Where where = Where::current()) {
    Expect(!status.ok(), "the read fails", where);
    const bool has_words = mood != FragileOperator::kThrowsNumber;
    ExpectError(status, status.code(), has_words ? "out of order" : "fragile", where);
  };
  std::string operands;
  for (int round = 0; round < 4; ++round) {
    for (int i = 0; i < 40; ++i) {
      const std::string operand = std::to_string(round * 40 + i);
      operands += operand;
      for (const char* const key : {"a slow", "a fast", "a new", "a put", "a gone"}) {
        Ok(db->Merge(key, operand));
        expect_failure(db->Get(key).status());
      }
    }
    if (round == 0) db.Open();
    if (round == 1) Ok(db->CompactAll());
    if (round == 2) db.PushDown();
  }
  const std::vector<GetResult> results = db->MultiGet({{"a slow", "a fine"}});
  expect_failure(results[0].status());
  CHECK(Ok(results[1]) == "plain");
  Iterator iterator = db->NewIterator();
  iterator.Seek("a new");
  CHECK(!iterator.Valid());
  expect_failure(iterator.status());

  Ok(db->Put("a put", "put"));
  Ok(db->Delete("a gone"));
  Ok(db->CompactAll());
  CHECK(db.Get("a put") == "put");
  CHECK(!db.Get("a gone"));

  fragile->mood = FragileOperator::kWorks;
  const Contents expected = {{"a fast", "base:" + operands},
                             {"a fine", "plain"},
                             {"a new", operands},
                             {"a put", "put"},
                             {"a slow", "base:" + operands}};
  CHECK(Scan(*db, {.prefix = "a"}) == expected);
  db.Close();
  CheckLookupOrder(db.options);
}

TEST_CASE("a family refuses another operator, and keeps its operands while it has none") {
  TestDb db;
  db.options.merge_operator = std::make_shared<FragileOperator>("first");
  db.Open();
  Ok(db->Put("k", "base"));
  Ok(db->Flush());
  Ok(db->Merge("k", "+1"));
  Ok(db->Put("plain", "v"));
  db.Close();

  const auto files = db.disk->Everything();
  db.options.merge_operator = std::make_shared<FragileOperator>("second");
  ExpectError(db.TryOpen(), Code::kInvalidArgument, "first");
  db.options.merge_operator = std::make_shared<FragileOperator>("");
  ExpectError(db.TryOpen(), Code::kInvalidArgument, "name");
  Expect(db.disk->Everything() == files, "a refusal changes no file");

  db.options.merge_operator = nullptr;
  db.Open();
  ExpectError(db->Get("k").status(), Code::kFailedPrecondition, "merge operator");
  CHECK(db.Get("plain") == "v");
  db.PushDown();
  Ok(db->CompactAll());
  db.Close();

  db.options.merge_operator = std::make_shared<FragileOperator>("second");
  ExpectError(db.TryOpen(), Code::kInvalidArgument, "first");
  db.options.merge_operator = std::make_shared<FragileOperator>("first");
  db.Open();
  CHECK(db.Get("k") == "base+1");
}

TEST_CASE("the operator's work for a Get stays level while merges pile up") {
  constexpr uint64_t kMerges = 60'000;
  constexpr uint64_t kMergesPerGet = 101;
  const auto [combines, flushes_base, memory_mib] =
      GENERATE(table<bool, bool, int>({{true, false, 256},
                                       {true, true, 256},
                                       {false, false, 256},
                                       {false, true, 256},
                                       {true, true, 1}}));
  CAPTURE(combines, flushes_base, memory_mib);
  const auto metered = std::make_shared<MeteredAdd>(combines);
  TestDb db;
  db.options.slow_dir.clear();
  db.options.memory_bytes = memory_mib * kMiB;
  db.options.merge_operator = metered;
  db.Open();
  Ok(db->Put("hits", Counter(0)));
  if (flushes_base) Ok(db->Flush());
  const Snapshot at_start = db->GetSnapshot();

  uint64_t most_operands = 0;
  for (uint64_t merges = 1; merges <= kMerges; ++merges) {
    Ok(db->Merge("hits", Counter(1)));
    if (merges % kMergesPerGet != 0) continue;
    const uint64_t before = metered->operands_seen;
    Expect(db.Get("hits") == Counter(merges), "the count is exact");
    most_operands = std::max(most_operands, metered->operands_seen - before);
  }
  CHECK(most_operands < 3 * kMergesPerGet);
  CHECK(metered->operands_seen < 10 * kMerges);
  CHECK(db.Get("hits", {at_start}) == Counter(0));
}

TEST_CASE("hot counters whose values are on the slow tier stop causing slow reads") {
  const bool combines = GENERATE(true, false);
  CAPTURE(combines);
  TestDb db;
  db.options.experiments.record_cache = false;
  db.options.merge_operator = std::make_shared<MeteredAdd>(combines);
  db.Open();
  for (int key = 0; key < kLoadedKeys; key += kHotStride) {
    Ok(db->Put(Key(key), Counter(key)));
  }
  db.PushDown();
  Ok(db->WaitForIdle());

  uint64_t rounds = 0;
  const auto slow_gets_in_a_round = [&] {
    const uint64_t before = db.stats().gets_from_slow_tier;
    ++rounds;
    for (int key = 0; key < kLoadedKeys; key += kHotStride) {
      Ok(db->Merge(Key(key), Counter(1)));
      Expect(db.Get(Key(key)) == Counter(key + rounds), "the count is exact");
      Ok(db->Get(Key(key + 1)));
      Ok(db->Put(Key(key) + "+", Value(key, 0, 100)));
    }
    Ok(db->WaitForIdle());
    return db.stats().gets_from_slow_tier - before;
  };
  CHECK(slow_gets_in_a_round() > kLoadedKeys / kHotStride * 9 / 10);
  while (rounds < 60) {
    slow_gets_in_a_round();
  }
  uint64_t late_slow_gets = 0;
  while (rounds < 80) {
    late_slow_gets += slow_gets_in_a_round();
  }
  CHECK(late_slow_gets < 20 * kLoadedKeys / kHotStride / 20);
  db.Close();
  CheckLookupOrder(db.options);
}

}  // namespace
}  // namespace updraft::test
