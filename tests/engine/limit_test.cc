// Keys and values at and past their limits, in merges, ranges, families and the newer reads.

#include <catch2/catch.hpp>

#include "tests/support/features.h"

namespace updraft::test {
namespace {

TEST_CASE("every write refuses input past a limit, in any family") {
  TestDb db;
  db.options.merge_operator = AppendOperator();
  db.Open();
  const Family family = Ok(db->CreateFamily("name", {.merge_operator = AppendOperator()}));
  const uint64_t appends = db.fast->count(Op::kAppend);
  const std::string key(kMaxKeyBytes + 1, 'k');
  for (const absl::Status& status :
       {db->Merge(key, "v"), db->SingleDelete(key), db->DeleteRange(key, "z"),
        db->DeleteRange("a", key + "k"), db->Put(family, key, "v"), db->Merge(family, key, "v"),
        db->Delete(family, key), db->SingleDelete(family, key), db->DeleteRange(family, key, "z"),
        db->DeleteRange(family, "a", key + "k")}) {
    ExpectError(status, Code::kInvalidArgument, "over the limit");
  }
  const std::string value(kMaxValueBytes + 1, 'v');
  WriteBatch batch;
  batch.Put("before", "v");
  batch.Merge(family, "k", value);
  for (const absl::Status& status : {db->Merge("k", value), db->Put(family, "k", value),
                                     db->Merge(family, "k", value), db->Write(batch)}) {
    ExpectError(status, Code::kInvalidArgument, "over the limit");
  }
  CHECK(db.fast->count(Op::kAppend) == appends);
  CHECK(Scan(*db).size() + ScanFamily(*db, family).size() == 0);
}

TEST_CASE("the longest keys work in merges, ranges and bounds") {
  TestDb db;
  db.Open();
  const Family family = Ok(db->CreateFamily("name", {.merge_operator = AppendOperator()}));
  const std::string a(kMaxKeyBytes, 'a');
  const std::string b(kMaxKeyBytes, 'b');
  const std::string last(kMaxKeyBytes, '\xff');
  for (const std::string& key : {a, b, last}) {
    Ok(db->Merge(family, key, "1"));
    Ok(db->Flush());
    Ok(db->Merge(family, key, "2"));
  }
  Ok(db->DeleteRange(family, b, last));
  for (int pass = 0; pass < 3; ++pass) {
    Expect(ScanFamily(*db, family) == Contents{{a, "12"}, {last, "12"}}, "the range is exact");
    Expect(ScanFamily(*db, family, {.prefix = last}).size() == 1, "a prefix may be a whole key");
    Expect(ScanFamily(*db, family, {.upper_bound = last + "x"}).size() == 2, "a bound is no key");
    for (int read = 0; read < 20; ++read) {
      Expect(Ok(db->MultiGet(family, {{b, last}})[1]) == "12", "MultiGet finds it");
    }
    if (pass == 0) db.Open();
    if (pass == 1) db.PushDown();
  }
}

TEST_CASE("a key past the limit is simply missing for reads") {
  TestDb db;
  db.Open();
  const std::string longest(kMaxKeyBytes, 'k');
  const std::string too_long = longest + "k";
  Ok(db->Put(longest, "v"));
  Ok(db->Flush());
  std::string value;
  CHECK(!Ok(db->GetInto(too_long, value)));
  CHECK(!Ok(db->Locate(too_long)));
  const std::vector<GetResult> results = db->MultiGet({{too_long, longest}});
  CHECK((!Ok(results[0]) && Ok(results[1]) == "v"));
  CHECK(Ok(db->ApproximateSize(too_long, std::nullopt)).memtable_bytes == 0);
}

TEST_CASE("a filter's replacement past the limit keeps the record") {
  TestDb db;
  db.options.slow_dir.clear();
  db.options.compaction_filter = FilterBy([](const auto&, std::string& new_value) {
    new_value.resize(kMaxValueBytes + 1);
    return Decision::kReplace;
  });
  db.Open();
  Ok(db->Put("k", "v"));
  Ok(db->CompactAll());
  Expect(db.Get("k") == "v", "the record is as it was");
}

// Its result is too long while `swells` is set.
class SwellingOperator final : public MergeOperator {
 public:
  std::string Name() const override { return "swelling"; }

  absl::StatusOr<std::string> Apply(std::string_view key, std::optional<std::string_view> value,
                                    std::span<const std::string_view> operands) const override {
    if (swells) return std::string(kMaxValueBytes + 1, 'v');
    return AppendOperator()->Apply(key, value, operands);
  }

  std::atomic<bool> swells = true;
};

TEST_CASE("a merge whose result is past the limit fails the read and loses nothing") {
  const auto swelling = std::make_shared<SwellingOperator>();
  TestDb db;
  db.options.slow_dir.clear();
  db.options.merge_operator = swelling;
  db.Open();
  Ok(db->Put("k", "a"));
  Ok(db->Merge("k", "b"));
  Ok(db->Flush());
  const absl::Status status = db->Get("k").status();
  REQUIRE(!status.ok());
  ExpectError(status, status.code(), "limit");
  swelling->swells = false;
  Expect(db.Get("k") == "ab", "the value and the operand were kept");
}

TEST_CASE("a value at the limit, and just under it, makes the round trip") {
  TestDb db;
  db.Open();
  const std::string value(kMaxValueBytes - GENERATE(0, 1), 'v');
  Ok(db->Put(std::string(kMaxKeyBytes - 1, 'k'), value));
  Ok(db->Flush());
  Expect(db.Get(std::string(kMaxKeyBytes - 1, 'k')) == value, "it is whole");
  CHECK(db.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);
}

TEST_CASE("a batch takes operations up to its limit, and not a byte more") {
  constexpr size_t kOverheadBytes = 20;
  const std::string value(kMaxValueBytes, 'v');
  WriteBatch batch;
  for (const char* key : {"a", "b", "c"}) {
    batch.Put(key, value);
  }
  const size_t room = kMaxBatchBytes - batch.bytes() - kOverheadBytes;
  const size_t extra = GENERATE(0, 1);
  batch.Put("", std::string_view(value).substr(0, room + extra));
  CHECK((batch.bytes() > kMaxBatchBytes - kOverheadBytes) == (extra == 0));
  if (extra == 0) return;
  TestDb db;
  db.Open();
  const uint64_t appends = db.fast->count(Op::kAppend);
  ExpectError(db->Write(batch), Code::kInvalidArgument, "batch of");
  CHECK(db.fast->count(Op::kAppend) == appends);
}

}  // namespace
}  // namespace updraft::test
