// Families: their names, their handles, and what a crash leaves of them.

#include <catch2/catch.hpp>

#include "tests/support/features.h"

namespace updraft::test {
namespace {

using Names = std::vector<std::string>;

// The outcome of every call that takes a family.
std::vector<absl::Status> CallEverything(DB& db, Family family) {
  WriteBatch batch;
  batch.Put("bystander", "v");
  batch.Put(family, "k", "v");
  std::string value;
  Iterator iterator = db.NewIterator(family);
  iterator.SeekToFirst();
  return {db.Put(family, "k", "v"),
          db.Merge(family, "k", "v"),
          db.Delete(family, "k"),
          db.SingleDelete(family, "k"),
          db.DeleteRange(family, "a", "z"),
          db.Write(batch),
          db.Get(family, "k").status(),
          db.GetInto(family, "k", value).status(),
          db.MultiGet(family, {{"k", "l"}}).at(1).status(),
          iterator.status(),
          db.ApproximateSize(family, "", std::nullopt).status(),
          db.Locate(family, "k").status(),
          db.DropFamily(family)};
}

TEST_CASE("families are listed as they were created, and their handles outlast a reopening") {
  TestDb db;
  db.Open();
  const Family zebra = Ok(db->CreateFamily("zebra"));
  const Family ant = Ok(db->CreateFamily("ant"));
  const Family first = Ok(db->GetFamily(kDefaultFamilyName));
  Ok(db->Put(zebra, "k", "zebra"));
  Ok(db->Put(first, "k", "default"));
  db.options.families["listed"] = {};
  db.Open();
  CHECK(db->ListFamilies() == Names{"default", "zebra", "ant", "listed"});
  CHECK((Ok(db->GetFamily("zebra")) == zebra && zebra != ant));
  CHECK(Ok(db->Get(zebra, "k")) == "zebra");
  CHECK(!Ok(db->Get(ant, "k")));
  CHECK(db.Get("k") == "default");
  ExpectError(db->DropFamily(first), Code::kInvalidArgument, "default");
  ExpectError(db->GetFamily("bee").status(), Code::kNotFound, "bee");
}

TEST_CASE("a family's name is printable, of a bounded length, and its own") {
  TestDb db;
  db.Open();
  const Names good = {std::string(kMaxFamilyNameBytes, 'n'), " ", "../a \"b\" \\~"};
  for (const std::string& name : good) {
    Ok(db->Put(Ok(db->CreateFamily(name)), "k", name));
    ExpectError(db->CreateFamily(name).status(), Code::kAlreadyExists, "");
  }
  ExpectError(db->CreateFamily(kDefaultFamilyName).status(), Code::kAlreadyExists, "default");
  for (const std::string& name : Names{"", std::string(kMaxFamilyNameBytes + 1, 'n'), "a\nb",
                                       "\x7f", "caf\xc3\xa9", std::string("a\0", 2)}) {
    const absl::Status status = db->CreateFamily(name).status();
    ExpectError(status, Code::kInvalidArgument, "name");
    Expect(status.message().find('\n') == std::string::npos, "the message is one line");
    TestDb fresh;
    fresh.options.families[name] = {};
    ExpectError(fresh.TryOpen(), Code::kInvalidArgument, "name");
    Expect(fresh.disk->Everything().empty(), "a refused opening creates nothing");
  }
  db.Open();
  CHECK(db->ListFamilies().size() == 1 + good.size());
  for (const std::string& name : good) {
    Expect(Ok(db->Get(Ok(db->GetFamily(name)), "k")) == name, "each kept its record");
  }
}

TEST_CASE("there may be kMaxFamilies at a time") {
  TestDb db;
  for (size_t count = 1; count < kMaxFamilies - 1; ++count) {
    db.options.families[std::to_string(count)] = {};
  }
  db.Open();
  Ok(db->Put(Ok(db->CreateFamily("1023")), "k", "1023"));
  ExpectError(db->CreateFamily("more").status(), Code::kResourceExhausted, "1024");
  db.Close();
  db.options.families["more"] = {};
  ExpectError(db.TryOpen(), Code::kResourceExhausted, "1024");
  db.options.families.clear();
  db.Open();
  Ok(db->DropFamily(Ok(db->GetFamily("1"))));
  Ok(db->CreateFamily("more"));
  CHECK(db->ListFamilies().size() == kMaxFamilies);
  CHECK(Ok(db->Get(Ok(db->GetFamily("1023")), "k")) == "1023");
}

TEST_CASE("a dropped family's handle is refused, even once its name is used again") {
  TestDb db;
  db.Open();
  const Family dropped = Ok(db->CreateFamily("name", {.merge_operator = AppendOperator()}));
  Ok(db->Put(dropped, "flushed", "old"));
  Ok(db->Flush());
  Ok(db->Put(dropped, "k", "old"));
  Ok(db->DropFamily(dropped));
  for (int pass = 0; pass < 4; ++pass) {
    if (pass % 2 == 1) db.Open();
    if (pass == 2) Ok(db->CreateFamily("name", {.merge_operator = AddUint64Operator()}));
    for (const absl::Status& status : CallEverything(*db, dropped)) {
      ExpectError(status, Code::kNotFound, "family");
    }
  }
  CHECK(ScanFamily(*db, Ok(db->GetFamily("name"))).empty());
  CHECK(Scan(*db).empty());
}

TEST_CASE("another database's handle is refused") {
  TestDb db;
  TestDb other;
  db.Open();
  other.Open();
  const Family own = Ok(db->CreateFamily("name"));
  const Family foreign = Ok(other->CreateFamily("name"));
  for (const Family family : {foreign, Ok(other->GetFamily(kDefaultFamilyName))}) {
    for (const absl::Status& status : CallEverything(*db, family)) {
      ExpectError(status, Code::kInvalidArgument, "database");
    }
  }
  WriteBatch mixed;
  mixed.Put(foreign, "k", "v");
  mixed.Put(own, "k", "v");
  ExpectError(db->Write(mixed), Code::kInvalidArgument, "database");
  ExpectError(other->Write(mixed), Code::kInvalidArgument, "database");
  CHECK(Scan(*db).size() + ScanFamily(*db, own).size() == 0);

  mixed.Clear();
  mixed.Put(own, "k", "v");
  Ok(db->Write(mixed));
}

TEST_CASE("the new calls are refused after Close") {
  TestDb db;
  db.Open();
  const Family family = Ok(db->CreateFamily("name", {.merge_operator = AppendOperator()}));
  Ok(db->Close());
  std::vector<absl::Status> statuses = CallEverything(*db, family);
  statuses.push_back(db->CreateFamily("other").status());
  statuses.push_back(db->Checkpoint("/fast-copy", "/slow-copy"));
  statuses.push_back(db->SetFastBytes(2 * kMiB));
  for (const absl::Status& status : statuses) {
    ExpectError(status, Code::kFailedPrecondition, "closed");
  }
  db.Open();
  CHECK(db->ListFamilies() == Names{"default", "name"});
}

TEST_CASE("creating and dropping survive a power loss at once") {
  TestDb db;
  db.Open();
  const auto survivors = [&db] {
    TestDb survivor(db.disk->AfterPowerLoss());
    survivor.Open();
    Expect(survivor.Get("k") == "v", "the default family keeps its synced write");
    return survivor->ListFamilies();
  };
  Ok(db->Put("k", "v", {.sync = true}));
  const Family family = Ok(db->CreateFamily("name"));
  CHECK(survivors() == Names{"default", "name"});
  Ok(db->Put(family, "k", "in the log", {.sync = true}));
  Ok(db->DropFamily(family));
  CHECK(survivors() == Names{"default"});
}

TEST_CASE("a batch across families is whole after a crash and after a power loss") {
  TestDb db;
  db.options.families = {{"sum", {.merge_operator = AddUint64Operator()}},
                         {"fast", {.placement = Placement::kFast}},
                         {"slow", {.placement = Placement::kSlow}}};
  db.Open();
  const Family sum = Ok(db->GetFamily("sum"));
  const Family fast = Ok(db->GetFamily("fast"));
  const Family slow = Ok(db->GetFamily("slow"));
  // Replaying a merge twice, or one family further than another, shows here.
  const auto recovered_steps = [&](std::shared_ptr<MemoryFileSystem> files) {
    TestDb image(std::move(files));
    image.Open();
    const int steps = static_cast<int>(CountOf(Ok(image->Get(sum, "")).value_or(Counter(0))));
    const Contents window = ScanFamily(*image, fast);
    Expect(steps == 0 ? window.empty() : window == Contents{{Key(steps), "last"}}, "one is left");
    Expect(std::ssize(ScanFamily(*image, slow)) == steps, "each step left its record");
    Expect(std::ssize(Scan(*image)) == steps / 3, "every third step left its record");
    return steps;
  };

  // Images are also taken in the midst of background work.
  std::mutex mutex;
  std::vector<std::shared_ptr<MemoryFileSystem>> images;
  db.fast->SetHook([&, calls = std::make_shared<int>()](const Call& call) {
    if (call.op != Op::kSync && call.op != Op::kDelete) return absl::OkStatus();
    const std::lock_guard lock(mutex);
    if (++*calls % 37 == 0 && images.size() < 25) images.push_back(db.disk->AfterPowerLoss());
    return absl::OkStatus();
  });
  Random random(1);
  int synced = 0;
  for (int step = 1; step <= 2500; ++step) {
    WriteBatch batch;
    batch.Merge(sum, "", Counter(1));
    batch.DeleteRange(fast, "", Key(step));
    batch.Put(fast, Key(step), "last");
    batch.Put(slow, Key(step * 1237 % kLoadedKeys), Value(step));
    if (step % 3 == 0) batch.Put(Key(step), Value(step));
    const bool sync = random.OneIn(20);
    Ok(db->Write(batch, {.sync = sync}));
    if (sync) synced = step;
    if (!random.OneIn(120)) continue;
    Expect(recovered_steps(db.disk->AfterCrash()) == step, "a crash loses nothing");
    Expect(recovered_steps(db.disk->AfterPowerLoss()) >= synced, "synced batches survive");
  }
  db.Close();
  db.fast->Heal();
  CHECK(images.size() > 5);
  for (const std::shared_ptr<MemoryFileSystem>& image : images) {
    recovered_steps(image);
  }
}

TEST_CASE("dropping frees a family's files once its iterators are done") {
  TestDb db;
  db.Open();
  const Family family = Ok(db->CreateFamily("name"));
  LoadFamily(*db, family, 0, kLoadedKeys);
  {
    Iterator iterator = db->NewIterator(family);
    Ok(db->DropFamily(family));
    Settle(*db);
    int key = 0;
    for (iterator.SeekToFirst(); iterator.Valid(); iterator.Next(), ++key) {
      Expect(iterator.value() == Value(key), "the iterator goes on working");
    }
    CHECK(key == kLoadedKeys);
  }
  Ok(db->WaitForIdle());
  CHECK(db.disk->Find(kFastDir, ".table").empty());
  CHECK(db.disk->Find(kSlowDir, ".table").empty());
  CHECK(db.stats().families.size() == 1);
}

TEST_CASE("a family that is not listed opens with its placement and its built-in operator") {
  TestDb db;
  db.options.families["name"] = {
      .merge_operator = AppendOperator(std::string("\0|", 2)),
      .compaction_filter = FilterBy([](auto&&...) { return Decision::kRemove; }),
      .placement = Placement::kSlow};
  db.Open();
  const Family family = Ok(db->GetFamily("name"));
  db.options.families.clear();
  db.Open();
  Ok(db->Merge(family, "k", "a"));
  Ok(db->Merge(family, "k", "b"));
  Ok(db->CompactAll());
  CHECK(Ok(db->Get(family, "k")) == std::string("a\0|b", 4));
  CHECK(StatsOfFamily(*db, "name").placement == Placement::kSlow);
}

TEST_CASE("a change of families or of the budget that cannot be recorded loses nothing") {
  const Op failing = GENERATE(Op::kAppend, Op::kSync);
  TestDb db;
  db.Open();
  const Family family = Ok(db->CreateFamily("name"));
  LoadFamily(*db, family, 0, 200);
  Settle(*db);
  db.fast->SetHook([failing](const Call& call) {
    const bool is_manifest = call.path.filename().native().starts_with("MANIFEST");
    return call.op == failing && is_manifest ? InjectedFault(call) : absl::OkStatus();
  });
  absl::Status status;
  SECTION("creating") { status = db->CreateFamily("new").status(); }
  SECTION("dropping") { status = db->DropFamily(family); }
  SECTION("resizing") { status = db->SetFastBytes(2 * kMiB); }
  ExpectError(status, kInjectedError, "MANIFEST");
  ExpectFamilyLoaded(*db, family, 0, 200);
  TestDb survivor(db.disk->AfterPowerLoss());
  survivor.Open();
  ExpectFamilyLoaded(*survivor, family, 0, 200);
}

}  // namespace
}  // namespace updraft::test
