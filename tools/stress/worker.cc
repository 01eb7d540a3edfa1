#include "tools/stress/worker.h"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <type_traits>

namespace updraft::stress {
namespace {

constexpr uint32_t kMostMerges = 40;
constexpr uint32_t kHotFraction = 50;

// Makes a call of a DB and one of a WriteBatch, which returns nothing, look alike.
template <typename Call>
absl::Status StatusOf(const Call& call) {
  if constexpr (std::is_void_v<decltype(call())>) {
    call();
    return absl::OkStatus();
  } else {
    return call();
  }
}

}  // namespace

uint32_t Worker::PickKey(uint32_t hot_percent) {
  const uint32_t keys = shop_.shape.key_count();
  if (Below(100) >= hot_percent) return Below(keys);
  return (shop_.hotspot + Below(keys / kHotFraction) * (kHotFraction - 1)) % keys;
}

// The cell that the key will have once the pending batch is written.
Cell& Worker::Change(int family, uint32_t key) {
  PendingBatch::Change* change = pending_.Find(family, key);
  if (change == nullptr) {
    change = &pending_.changes.at(pending_.count++);
    *change = {family, key, shop_.state.cells[family][key]};
  }
  return change->cell;
}

// Notes an operation within the key's stripe, and returns the call that makes it on `target`.
template <typename Target, typename... Extra>
std::function<absl::Status()> Worker::Prepare(Target& target, uint32_t key, Extra... options) {
  const int family = static_cast<int>(Below(kFamilyCount));
  const Family handle = shop_.families[family];
  const Shape& shape = shop_.shape;
  const std::string bytes = shape.Key(key);
  const uint64_t version = ++shop_.state.last_version;
  const auto as_call = [](const auto& call) { return [call] { return StatusOf(call); }; };

  if (OneIn(100)) {
    const uint32_t end = key + Below(kKeysPerStripe - key % kKeysPerStripe + 1);
    for (uint32_t deleted = key; deleted < end; ++deleted) {
      Change(family, deleted) = {version};
    }
    return as_call([=, &target, limit = shape.Key(end)] {
      return target.DeleteRange(handle, bytes, limit, options...);
    });
  }
  Cell& cell = Change(family, key);
  if (OneIn(10)) {
    cell = {version};
    if (OneIn(2)) return as_call([=, &target] { return target.Delete(handle, bytes, options...); });
    return as_call([=, &target] { return target.SingleDelete(handle, bytes, options...); });
  }
  if ((family == kAppending || family == kCounting) && cell.merges < kMostMerges && !OneIn(4)) {
    const std::string operand = shape.Operand(family, key, cell);
    ++cell.merges;
    return as_call([=, &target] { return target.Merge(handle, bytes, operand, options...); });
  }
  cell = {.version = version, .is_put = true};
  return as_call([=, &target, value = shape.PutValue(family, key, version)] {
    return target.Put(handle, bytes, value, options...);
  });
}

void Worker::Commit(const std::function<absl::Status()>& write) {
  pending_.stage = PendingBatch::Stage::kWriting;
  Must(write());
  shop_.state.Settle(pending_);
}

void Worker::Load() {
  for (uint32_t first = 0; first < shop_.shape.key_count(); first += kKeysPerStripe) {
    if (shop_.state.cells[kPlain][first].version != 0) continue;  // Loaded before a kill.
    WriteBatch batch;
    pending_.count = 0;
    for (int family = 0; family < kFamilyCount; ++family) {
      for (uint32_t key = first; key < first + kKeysPerStripe; ++key) {
        const uint64_t version = ++shop_.state.last_version;
        Change(family, key) = {.version = version, .is_put = true};
        batch.Put(shop_.families[family], shop_.shape.Key(key),
                  shop_.shape.PutValue(family, key, version));
      }
    }
    Commit([&] { return shop_.db.Write(batch); });
  }
}

void Worker::Write() {
  const WriteOptions options{.sync = OneIn(shop_.sync_odds)};
  const uint32_t key = PickKey(/*hot_percent=*/10);
  pending_.count = 0;
  if (!OneIn(8)) {
    const std::lock_guard lock(StripeOf(key));
    return Commit(Prepare(shop_.db, key, options));
  }
  const uint32_t other = PickKey(/*hot_percent=*/10);
  const std::lock_guard lock(StripeOf(std::min(key, other)));
  std::unique_lock other_lock(StripeOf(std::max(key, other)), std::defer_lock);
  if (&StripeOf(key) != &StripeOf(other)) other_lock.lock();
  WriteBatch batch;
  for (uint32_t count = Below(12); count > 0; --count) {
    const uint32_t stripe = (OneIn(2) ? key : other) / kKeysPerStripe;
    Must(Prepare(batch, stripe * kKeysPerStripe + Below(kKeysPerStripe))());
  }
  Commit([&] { return shop_.db.Write(batch, options); });
}

void Worker::Get() {
  const int family = static_cast<int>(Below(kFamilyCount));
  const uint32_t key = PickKey(/*hot_percent=*/90);
  const std::string bytes = shop_.shape.Key(key);
  const ReadOptions options{.leave_heat = !OneIn(20)};
  const Family handle = shop_.families[family];
  // It may race with a write of its key. If that makes it promote a stale value, the next sees it.
  if (OneIn(8)) Must(shop_.db.Get(handle, bytes, options));

  const std::shared_lock lock(StripeOf(key));
  Cell cell = shop_.state.cells[family][key];
  std::atomic<uint64_t>& removed_version = shop_.state.removed_versions[key];
  if (family == kFiltered && removed_version == cell.version) cell.is_put = false;
  std::optional<std::string> value;
  if (OneIn(2)) {
    value = Must(shop_.db.Get(handle, bytes, options));
  } else if (Must(shop_.db.GetInto(handle, bytes, value_, options))) {
    value = value_;
  }
  shop_.checker.Check(family, key, cell, value);
  if (family == kFiltered && !value) removed_version = cell.version;
}

Worker::View Worker::TakeView() {
  const uint32_t first = PickKey(/*hot_percent=*/50) / kKeysPerStripe * kKeysPerStripe;
  const std::shared_lock lock(StripeOf(first));
  View view{shop_.checker.Take(static_cast<int>(Below(kFamilyCount)), first, kKeysPerStripe)};
  if (OneIn(2)) {
    view.snapshot = shop_.db.GetSnapshot();
  } else {
    view.iterator = NewIterator(view);
  }
  return view;
}

Iterator Worker::NewIterator(const View& view) {
  ReadOptions options = shop_.checker.BoundsOf(view.excerpt);
  options.snapshot = view.snapshot;
  options.leave_heat = OneIn(2);
  if (OneIn(8)) options.readahead_bytes = Below(100'000);
  return shop_.db.NewIterator(shop_.families[view.excerpt.family], options);
}

void Worker::CheckView(View& view) {
  if (!view.iterator && OneIn(2)) return MultiGet(view);
  if (!view.iterator) view.iterator = NewIterator(view);
  if (OneIn(4)) return shop_.checker.CheckScan(*view.iterator, view.excerpt, OneIn(2));
  shop_.checker.CheckTurn(*view.iterator, view.excerpt, view.excerpt.first + Below(kKeysPerStripe),
                          OneIn(2));
}

void Worker::MultiGet(const View& view) {
  const Excerpt& excerpt = view.excerpt;
  std::vector<uint32_t> numbers(Below(10));
  std::vector<std::string> keys;
  for (uint32_t& number : numbers) {
    number = excerpt.first + Below(kKeysPerStripe);
    keys.push_back(shop_.shape.Key(number));
  }
  const std::vector<std::string_view> key_views(keys.begin(), keys.end());
  const std::vector<GetResult> answers =
      shop_.db.MultiGet(shop_.families[excerpt.family], key_views, {.snapshot = view.snapshot});
  for (size_t i = 0; i < numbers.size(); ++i) {
    shop_.checker.Check(excerpt.family, numbers[i], excerpt.cells[numbers[i] - excerpt.first],
                        Must(answers.at(i)));
  }
}

void Worker::Inspect() {
  const uint32_t key = PickKey(/*hot_percent=*/50);
  const std::string bytes = shop_.shape.Key(key);
  Must(shop_.db.ApproximateSize(bytes, shop_.shape.Key(shop_.shape.key_count())));
  const std::shared_lock lock(StripeOf(key));
  if (Must(shop_.db.Locate(bytes)).has_value() != shop_.state.cells[kPlain][key].is_put) {
    Fail(fmt::format("Locate is wrong about whether key {} exists", key));
  }
}

void Worker::UsePassingFamily() {
  DB& db = shop_.db;
  const Family family = Must(db.CreateFamily(kPassingFamily));
  const std::string key = shop_.shape.Key(Below(8));
  if (Must(db.Get(family, key))) Fail("a new family holds a key of a dropped one");
  Must(db.Put(family, key, key));
  if (OneIn(2)) Must(db.Flush());
  if (Must(db.Get(family, key)) != key) Fail("a new family has lost a key");
  Must(db.DropFamily(family));
}

void Worker::Checkpoint() {
  Options options = shop_.options;
  options.read_only = true;
  options.fast_dir = shop_.scratch_dir / "fast";
  if (!options.slow_dir.empty()) options.slow_dir = shop_.scratch_dir / "slow";
  const uint32_t first = PickKey(/*hot_percent=*/0) / kKeysPerStripe * kKeysPerStripe;
  std::shared_lock lock(StripeOf(first));
  const Excerpt excerpt =
      shop_.checker.Take(static_cast<int>(Below(kFamilyCount)), first, kKeysPerStripe);
  Must(shop_.db.Checkpoint(options.fast_dir, options.slow_dir));
  lock.unlock();

  MustBeSound(options);
  {
    const std::unique_ptr<DB> copy = Must(DB::Open(options));
    Iterator iterator = copy->NewIterator(Must(copy->GetFamily(kFamilyNames[excerpt.family])),
                                          shop_.checker.BoundsOf(excerpt));
    shop_.checker.CheckScan(iterator, excerpt, /*forward=*/true);
  }
  std::filesystem::remove_all(shop_.scratch_dir);
}

void Worker::DoUpkeep() {
  const uint32_t choice = Below(32);
  if (choice < 16) return Must(shop_.db.Flush());
  const std::unique_lock lock(shop_.upkeep_mutex, std::try_to_lock);
  if (!lock.owns_lock()) return Get();
  if (choice == 16) return Must(shop_.db.CompactAll());
  if (choice == 17) return Checkpoint();
  if (choice > 20 || shop_.options.slow_dir.empty()) return UsePassingFamily();
  Must(shop_.db.SetFastBytes(uint64_t{1} << (20 + Below(3))));
}

void Worker::Step() {
  if (OneIn(10'000)) {
    DoUpkeep();
  } else if (OneIn(2'000)) {
    // It has kept old files and versions alive since the last time.
    if (old_view_) CheckView(*old_view_);
    old_view_ = OneIn(4) ? std::optional(TakeView()) : std::nullopt;
  } else if (OneIn(500)) {
    Inspect();
  } else if (Below(100) < shop_.write_percent) {
    Write();
  } else if (OneIn(40)) {
    View view = TakeView();
    CheckView(view);
  } else {
    Get();
  }
  shop_.state.counts.operations.fetch_add(1, std::memory_order_relaxed);
}

}  // namespace updraft::stress
