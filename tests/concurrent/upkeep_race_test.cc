// Merges, range deletions and MultiGet against checkpoints, resizing and families that come and go.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

constexpr int kAccounts = 48;
constexpr int kLedgerWriters = 2;
constexpr int kTransfersEach = 2000;

// Each batch moves an amount between two accounts, counts itself, and replaces its writer's one
// receipt. Any state between two batches therefore balances.
class Ledger {
 public:
  static void Declare(Options& options) {
    options.merge_operator = AddUint64Operator();
    options.families["receipts"].placement = Placement::kFast;
  }

  explicit Ledger(DB& db) : db_(db), receipts_(Ok(db.GetFamily("receipts"))) {}

  void Transfer(int writer, int number, Random& random) const {
    const uint64_t amount = random.Next();
    const std::string name = std::to_string(writer);
    WriteBatch batch;
    batch.Merge(Account(random.Below(kAccounts)), Counter(amount));
    batch.Merge(Account(random.Below(kAccounts)), Counter(-amount));
    batch.Merge("transfers", Counter(1));
    batch.DeleteRange(receipts_, name, name + "~");
    batch.Put(receipts_, name + Key(number), Counter(number));
    batch.Put(Key(random.Below(kLoadedKeys)) + "+", random.Bytes(kValueBytes));
    Ok(db_.Write(batch));
  }

  // Returns the number of transfers.
  uint64_t Audit(const ReadOptions& read) const {
    std::vector<std::string> keys = {"transfers"};
    for (int account = 0; account < kAccounts; ++account) {
      keys.push_back(Account(account));
    }
    std::vector<uint64_t> counts;
    for (const GetResult& result :
         db_.MultiGet(std::vector<std::string_view>(keys.begin(), keys.end()), read)) {
      counts.push_back(CountOf(Ok(result).value_or(Counter(0))));
    }
    Expect(std::accumulate(counts.begin() + 1, counts.end(), uint64_t{0}) == 0, "it balances");
    return counts[0];
  }

  uint64_t AuditWithReceipts() const {
    const ReadOptions read{db_.GetSnapshot()};
    uint64_t transfers = 0;
    for (const auto& [key, number] : ScanFamily(db_, receipts_, read)) {
      transfers += CountOf(number);
    }
    Expect(Audit(read) == transfers, "the families agree");
    return transfers;
  }

 private:
  static std::string Account(int number) { return Key(number * (kLoadedKeys / kAccounts)); }

  DB& db_;
  const Family receipts_;
};

// Checks a checkpoint, and deletes it.
void AuditCheckpoint(const TestDb& db, uint64_t least_transfers) {
  Options options = db.options;
  options.fast_dir = "/fast-copy";
  options.slow_dir = "/slow-copy";
  options.read_only = true;
  Ok(db->Checkpoint(options.fast_dir, options.slow_dir));
  Expect(Ledger(*Ok(DB::Open(options))).AuditWithReceipts() >= least_transfers,
         "a checkpoint holds all earlier writes");
  for (const Path& directory : {options.fast_dir, options.slow_dir}) {
    for (const Path& file : db.disk->Find(directory)) {
      Ok(db.disk->DeleteFile(file));
    }
  }
}

TEST_CASE("every state balances while all kinds of upkeep go on") {
  TestDb db;
  Ledger::Declare(db.options);
  db.Open();
  const Ledger ledger(*db);
  std::atomic<uint64_t> acknowledged = 0;
  Threads threads;
  for (int writer = 0; writer < kLedgerWriters; ++writer) {
    threads.Run([&, writer] {
      Random random(writer);
      for (int number = 1; number <= kTransfersEach; ++number) {
        ledger.Transfer(writer, number, random);
        ++acknowledged;
      }
    });
  }
  // Each of these runs once for every so many transfers, so that none starves the writers.
  const auto every = [&](uint64_t transfers, const std::function<void(uint64_t)>& work) {
    threads.Repeat([&acknowledged, transfers, work, next = uint64_t{0}]() mutable {
      const uint64_t now = acknowledged;
      if (now < next) return std::this_thread::sleep_for(std::chrono::microseconds(200));
      work(now);
      next = now + transfers;
    });
  };
  every(5, [&](uint64_t now) { Expect(ledger.Audit({}) >= now, "a read sees earlier writes"); });
  every(40, [&](uint64_t) { ledger.AuditWithReceipts(); });
  every(300, [&](uint64_t now) { AuditCheckpoint(db, now); });
  every(150, [&](uint64_t now) { Ok(db->SetFastBytes(kMiB + now % 3 * kMiB / 4)); });
  every(100, [&](uint64_t now) {
    const FamilyOptions options{.placement = static_cast<Placement>(now % 3)};
    const Family family = Ok(db->CreateFamily("passing", options));
    Expect(ScanFamily(*db, family).empty(), "a new family is empty");
    LoadFamily(*db, family, 0, 100);
    ExpectFamilyLoaded(*db, family, 0, 100);
    Ok(db->DropFamily(family));
  });
  every(50, [&](uint64_t) {
    FormatStats(db.stats());
    Ok(db->Locate("transfers"));
    Ok(db->ApproximateSize("", std::nullopt));
  });
  threads.Join();

  CHECK(db.stats().slow.tables > 0);
  db.Close();
  CheckLookupOrder(db.options);
  db.Open();
  CHECK(Ledger(*db).AuditWithReceipts() == kLedgerWriters * kTransfersEach);
}

TEST_CASE("a family can be dropped under its readers and writers") {
  TestDb db;
  db.Open();
  std::atomic<int> written = 0;
  for (const int writes_before_drop : {1, 300, 2500}) {
    const Family family = Ok(db->CreateFamily("name"));
    const auto still_exists = [](const absl::Status& status) {
      if (!status.ok()) ExpectError(status, Code::kNotFound, "family");
      return status.ok();
    };
    const int drop_at = written + writes_before_drop;
    Threads threads;
    threads.Run([&] {
      for (WriteBatch batch;; ++written, batch.Clear()) {
        batch.Put(Key(written), "bystander");
        batch.Put(family, Key(written * 1237 % kLoadedKeys), Value(written));
        if (!still_exists(db->Write(batch))) return;
      }
    });
    threads.Repeat([&, random = Random(1)]() mutable {
      still_exists(db->Get(family, Key(random.Below(100))).status());
      still_exists(db->MultiGet(family, {{Key(random.Below(100)), Key(7000)}})[1].status());
    });
    threads.Repeat([&db] { Ok(db->CompactAll()); });
    threads.Run([&] {
      Await([&] { return written >= drop_at; });
      Ok(db->DropFamily(family));
    });
    threads.Join();
  }
  Settle(*db);
  const Stats stats = db.stats();
  CHECK(db.disk->Find(kFastDir, ".table").size() == stats.fast.tables);
  CHECK(db.disk->Find(kSlowDir, ".table").size() == stats.slow.tables);
  db.Open();
  CHECK(std::ssize(Scan(*db)) == written);
}

TEST_CASE("writes and compactions go on while a checkpoint copies") {
  TestDb db;
  db.Open();
  Load(*db, 0, 3000);
  Threads copier;
  std::atomic<bool> reached = false;
  std::atomic<bool> released = false;
  db.slow->SetHook([&](const Call& call) {
    if (call.op == Op::kLink) return InjectedFault(call);
    if (call.Is(Op::kAppend, ".table") && call.path.parent_path() == "/slow-copy") {
      reached = true;
      Await([&] { return released.load(); });
    }
    return absl::OkStatus();
  });
  copier.Run([&db] { Ok(db->Checkpoint("/fast-copy", "/slow-copy")); });
  Await([&] { return reached.load(); });
  Load(*db, 0, 3000, 1);
  Ok(db->CompactAll());
  released = true;
  copier.Join();
  db.Close();
  db.slow->Heal();

  db.options.fast_dir = "/fast-copy";
  db.options.slow_dir = "/slow-copy";
  db.Open();
  ExpectLoaded(*db, 0, 3000);
}

TEST_CASE("Close ends every kind of upkeep with an error") {
  const int calls_before_close = GENERATE(1, 30, 200);
  TestDb db;
  db.Open();
  Load(*db, 0, 2500);
  std::atomic<int> calls = 0;
  const auto unless_closed = [&calls](const absl::Status& status) {
    if (!status.ok()) ExpectError(status, Code::kFailedPrecondition, "closed");
    ++calls;
    std::this_thread::yield();
    return status.ok();
  };
  Threads threads;
  threads.Repeat([&] {
    const absl::StatusOr<Family> family = db->CreateFamily("passing");
    if (!unless_closed(family.status())) return;
    unless_closed(db->Put(*family, "k", "v"));
    unless_closed(db->DropFamily(*family));
  });
  threads.Repeat([&] { unless_closed(db->SetFastBytes(kMiB + calls % 2 * kMiB)); });
  threads.Repeat([&] { unless_closed(db->MultiGet({{Key(calls % 2500), Key(7)}})[0].status()); });
  threads.Run([&] {
    for (const std::string name : {"1", "2", "3"}) {
      unless_closed(db->Checkpoint("/fast-" + name, "/slow-" + name));
    }
  });
  Await([&] { return calls >= calls_before_close; });
  Ok(db->Close());
  threads.Join();
  db.Open();
  ExpectLoaded(*db, 0, 2500);
}

}  // namespace
}  // namespace updraft::test
