// Random histories of every call get the same answers from Updraft and from RocksDB.
//
// UPDRAFT_TEST_SEED sets the first seed, and UPDRAFT_TEST_SEEDS how many are run. A seed fixes the
// calls, but not the timing of background work.

#include <catch2/catch.hpp>
#include <cstdlib>
#include <deque>

#include "tests/differential/random_calls.h"
#include "tests/differential/twins.h"
#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"

namespace updraft::test::differential {
namespace {

constexpr int kOpenings = 4;
constexpr int kStepsPerOpening = 9000;
constexpr size_t kMaxHeld = 3;  // Of snapshots, and of iterators.

// A third of the histories start with one tier.
Site FirstSite(uint64_t seed) {
  Site site{TestDb().options, NewReferenceDisk(), "/reference", {}};
  if (seed % 3 == 0) site.options.slow_dir.clear();
  site.schema = {{"default", {Merging::kAppend, Placement::kAutomatic, false, 4000}},
                 {"digests", {Merging::kDigest, Placement::kAutomatic, false, 1500}},
                 {"counters", {Merging::kAdd, Placement::kAutomatic, true, 600}},
                 {"pinned", {Merging::kNone, Placement::kFast, true, 150}},
                 {"archive", {Merging::kDigest, Placement::kSlow, true, 400}}};
  return site;
}

class TwinHistory {
 public:
  explicit TwinHistory(uint64_t seed) : random_(seed), site_(FirstSite(seed)) {}

  void Run() {
    for (int opening = 0; opening < kOpenings; ++opening) {
      twins_.emplace(site_);
      if (opening == 0) Fill();
      twins_->CompareAll();
      for (int step = 0; step < kStepsPerOpening; ++step) {
        Step();
        if (step == kStepsPerOpening / 3) TakeCheckpoint(opening);
        if (step == kStepsPerOpening / 2 && opening % 2 == 1) Filter();
      }
      Close();
      Inspect(site_, /*read_only=*/true);
      Inspect(checkpoint_, /*read_only=*/random_.OneIn(2));
      ChangeSettings(opening + 1);
    }
    Inspect(site_, /*read_only=*/false);
  }

  uint64_t retained = 0;
  uint64_t promoted_by_compaction = 0;
  uint64_t promoted_by_flush = 0;

 private:
  const RandomCalls::NamedShape& AnyFamily() { return calls_.AnyFamily(twins_->site().schema); }
  WriteOptions AnyWriteOptions() { return {.sync = random_.OneIn(50)}; }

  void Fill() {
    for (const RandomCalls::NamedShape& family : site_.schema) {
      const int keys = family.second.keys;
      for (int i = 0; i < keys; ++i) {
        twins_->Write(calls_.FirstPut(family, i * 7907 % keys), {});
      }
    }
  }

  void Step() {
    const int choice = random_.Below(1000);
    if (choice < 640) return Read(*twins_);
    if (choice < 950) return twins_->Write(calls_.AnyChange(AnyFamily()), AnyWriteOptions());
    if (choice < 975) return WriteRandomBatch();
    if (choice < 982) return WalkHeldIterator();
    if (choice < 992) return Ok(twins_->db().WaitForIdle());
    if (choice < 996) return HoldOrRelease();
    if (choice < 998) return twins_->Flush();
    MakeRareCall();
  }

  void MakeRareCall() {
    const int choice = random_.Below(20);
    if (choice < 8) return CreateOrDropFamily();
    if (choice < 11) return calls_.ShiftHotKeys();
    if (choice < 12) return twins_->CompactAll();
    if (choice < 14 && !site_.options.slow_dir.empty()) {
      Ok(twins_->db().SetFastBytes(kMiB + random_.Below(kMiB / 2)));
    }
  }

  void WriteRandomBatch() {
    std::vector<Change> changes;
    const RandomCalls::NamedShape* family = &AnyFamily();
    for (int count = random_.Below(12); count > 0; --count) {
      if (random_.OneIn(2)) family = &AnyFamily();
      changes.push_back(calls_.AnyChange(*family));
    }
    twins_->Write(changes, AnyWriteOptions());
  }

  void Read(Twins& twins) {
    const auto& [name, shape] = calls_.AnyFamily(twins.site().schema);
    Reading reading{.family = name, .leave_heat = !random_.OneIn(20)};
    if (!snapshots_.empty() && random_.OneIn(8)) {
      reading.snapshot = snapshots_[random_.Below(snapshots_.size())];
    }
    const int choice = random_.Below(100);
    if (choice < 70) return twins.Get(reading, calls_.KeyToRead(shape));
    if (choice < 90) return twins.GetInto(reading, calls_.KeyToRead(shape));
    if (choice < 95) {
      std::vector<std::string> keys(random_.Below(24));
      for (std::string& key : keys) {
        key = calls_.KeyToRead(shape);
      }
      return twins.MultiGet(reading, keys);
    }
    const size_t readahead_bytes = random_.OneIn(3) ? random_.Below(200 * kKiB) : 0;
    TwinIterator iterator = twins.NewIterator(reading, calls_.AnyBounds(shape), readahead_bytes);
    Walk(iterator, shape);
    // An iterator of RocksDB must outlive neither its database nor its snapshot.
    const bool can_stay = twins_.has_value() && reading.snapshot.theirs == nullptr;
    if (can_stay && iterators_.size() < kMaxHeld && random_.OneIn(40)) {
      iterators_.emplace_back(std::move(iterator), shape);
    }
  }

  // It also moves while it is at no key.
  void Walk(TwinIterator& iterator, const FamilyShape& shape) {
    for (int seeks = 1 + random_.Below(2); seeks > 0; --seeks) {
      const auto seek = static_cast<Move>(random_.Below(4));
      iterator.Make(seek, calls_.Target(shape));
      bool forward = random_.OneIn(2);
      for (int moves = random_.Below(random_.OneIn(30) ? 400 : 20); moves > 0; --moves) {
        if (random_.OneIn(8)) forward = !forward;
        iterator.Make(forward ? Move::kNext : Move::kPrev);
      }
    }
  }

  void WalkHeldIterator() {
    if (iterators_.empty()) return;
    auto& [iterator, shape] = iterators_[random_.Below(iterators_.size())];
    Walk(iterator, shape);
    if (random_.OneIn(10)) iterators_.pop_front();
  }

  void HoldOrRelease() {
    if (snapshots_.size() < kMaxHeld && random_.OneIn(2)) {
      snapshots_.push_back(twins_->GetSnapshot());
    } else if (!snapshots_.empty()) {
      snapshots_.erase(snapshots_.begin() + random_.Below(snapshots_.size()));
    }
  }

  // The names repeat, so a new family often has that of a dropped one.
  void CreateOrDropFamily() {
    const std::string name = "passing " + std::to_string(random_.Below(4));
    if (twins_->site().schema.contains(name)) return twins_->DropFamily(name);
    twins_->CreateFamily(name, calls_.NewShape());
  }

  void TakeCheckpoint(int opening) { checkpoint_ = twins_->Checkpoint(std::to_string(opening)); }

  void Filter() {
    snapshots_.clear();
    twins_->RunPurge();
    twins_->CompareAll();
  }

  void Close() {
    if (!snapshots_.empty()) twins_->CompareAll(snapshots_.front());
    snapshots_.clear();
    iterators_.clear();
    const Stats stats = twins_->db().GetStats();
    retained += stats.retained.records;
    promoted_by_compaction += stats.promoted_by_compaction.records;
    promoted_by_flush += stats.promoted_by_flush.records;
    site_ = twins_->site();
    Ok(twins_->db().Close());
    twins_.reset();
    CheckLookupOrder(site_.options);
  }

  void Inspect(Site site, bool read_only) {
    site.options.read_only = read_only;
    site.options.create_if_missing = false;
    Twins twins(site);
    twins.CompareAll();
    for (int i = 0; i < 300; ++i) {
      Read(twins);
    }
    Ok(twins.db().Close());
    CheckLookupOrder(site.options);
  }

  void ChangeSettings(int opening) {
    // A filter rules out promotion by compaction, so the large families have one only at times.
    site_.schema["default"].filtered = opening == 1;
    site_.schema["digests"].filtered = opening == 3;
    site_.options.slow_dir = kSlowDir;
    site_.options.memory_bytes = (1 + random_.Below(3)) * kMiB;
    site_.options.direct_io = random_.OneIn(2);
    site_.schema["counters"].placement = static_cast<Placement>(random_.Below(3));
    if (random_.OneIn(3)) {
      std::swap(site_.schema["digests"].placement, site_.schema["archive"].placement);
    }
  }

  Random random_;
  RandomCalls calls_{random_};
  Site site_;
  Site checkpoint_;
  std::optional<Twins> twins_;
  std::deque<TwinSnapshot> snapshots_;
  std::deque<std::pair<TwinIterator, FamilyShape>> iterators_;
};

uint64_t Setting(const char* variable, uint64_t usual) {
  const char* const text = std::getenv(variable);
  return text == nullptr ? usual : std::stoull(text);
}

TEST_CASE("Updraft and RocksDB give the same answers while every pathway fires") {
  const uint64_t first = Setting("UPDRAFT_TEST_SEED", 2);
  const uint64_t seed = GENERATE_COPY(range(first, first + Setting("UPDRAFT_TEST_SEEDS", 2)));
  CAPTURE(seed);
  TwinHistory history(seed);
  REQUIRE_NOTHROW(history.Run());
  CHECK(history.retained > 0);
  CHECK(history.promoted_by_compaction > 0);
  CHECK(history.promoted_by_flush > 0);
}

}  // namespace
}  // namespace updraft::test::differential
