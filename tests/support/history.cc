#include "tests/support/history.h"

#include <fmt/core.h>

#include <atomic>
#include <list>

#include "tests/support/compaction_message.h"
#include "tests/support/order_checker.h"

namespace updraft::test {
namespace {

// Values are shared, so that a snapshot of the model is cheap.
using Model = std::map<std::string, std::shared_ptr<const std::string>>;

// A state of the database that is read again later.
struct PastState {
  Model model;
  Snapshot snapshot;
  std::optional<Iterator> iterator;  // If set, it alone holds the state.
};

constexpr size_t kMaxPastStates = 3;
constexpr int kHotRanges = 8;
constexpr int kHotRangeKeys = 14;

class History {
 public:
  History(TestDb& db, const HistoryShape& shape) : db_(db), shape_(shape), random_(shape.seed) {}

  Coverage Run() {
    db_.options.merge_operator = AppendOperator();
    const auto sweeps_through = std::make_shared<std::atomic<uint64_t>>();
    db_.options.log = CountSweepsThrough(sweeps_through);
    const Options original = db_.options;
    for (int opening = 0; opening < shape_.openings; ++opening) {
      db_.Open();
      if (opening == 0) Fill();
      CompareAll(model_, {});
      for (int step = 0; step < shape_.steps_per_opening; ++step, ++step_) {
        Step();
      }
      CloseAndCheck();
      if (shape_.changes_budgets) {
        db_.options.fast_bytes = original.fast_bytes * (opening % 2 == 0 ? 4 : 1);
        db_.options.memory_bytes = original.memory_bytes * (1 + random_.Below(3));
        db_.options.direct_io = random_.OneIn(2);
      }
    }
    db_.Open();
    CompareAll(model_, {});
    coverage_.sweeps_through = *sweeps_through;
    return coverage_;
  }

 private:
  // Among them are the empty key, prefixes of other keys, long keys, and the extreme bytes.
  static std::string KeyNumbered(int number) {
    if (number == 0) return "";
    if (number % 50 == 1) return Key(number + 1) + '\0';
    if (number % 50 == 3) return Key(number) + std::string(300, 'x');
    if (number % 500 == 5) return "\xff\xff" + Key(number);
    return Key(number);
  }

  std::string AnyKey() { return KeyNumbered(random_.Below(shape_.keys)); }

  // The hot keys are spread over the key space, and half of them change from time to time.
  std::string HotKey() {
    const int first = step_ / shape_.steps_per_hot_set * shape_.hot_keys / 2;
    return KeyNumbered((first + random_.Below(shape_.hot_keys)) * 7919 % shape_.keys);
  }

  // Likewise some short ranges.
  int HotRangeStart() {
    const int first = step_ / shape_.steps_per_hot_set * kHotRanges / 2;
    return (first + random_.Below(kHotRanges)) * 7919 % shape_.keys;
  }
  std::string KeyInHotRange() {
    return KeyNumbered((HotRangeStart() + random_.Below(kHotRangeKeys)) % shape_.keys);
  }

  std::string KeyToRead() { return random_.OneIn(10) ? AnyKey() : HotKey(); }
  std::string KeyToWrite() {
    if (random_.OneIn(25)) return KeyInHotRange();
    return random_.OneIn(10) ? HotKey() : AnyKey();
  }

  std::string SeekTarget() {
    std::string key = KeyToRead();
    if (random_.OneIn(4)) key.resize(random_.Below(key.size() + 2), '\xff');
    return random_.OneIn(30) ? "\xff\xff\xff" : key;
  }

  std::string NewValue() {
    if (random_.OneIn(30)) return "";
    const size_t bytes = random_.Below(random_.OneIn(3000) ? 200 * kKiB  //
                                                           : 2 * shape_.mean_value_bytes);
    std::string value = random_.Bytes(random_.OneIn(2) ? bytes : 8);
    value.resize(bytes, 'z');
    return value;
  }

  void Fill() {
    for (int i = 0; i < shape_.keys; ++i) {
      Put(KeyNumbered(i * 7907 % shape_.keys));
    }
  }

  void Step() {
    const int choice = random_.Below(1000);
    if (choice < 30) return ScanHotRange(model_, {});
    if (choice < 620) return CompareGet(KeyToRead(), model_, {});
    if (choice < 830) return Put(KeyToWrite());
    if (choice < 857) return Merge(KeyToWrite());
    if (choice < 860) return DeleteRange(KeyToWrite());
    if (choice < 900) return Delete(KeyToWrite());
    if (choice < 920) return WriteRandomBatch();
    if (choice < 975) return ReadPast();
    if (choice < 990) return Walk(model_, {});
    if (choice < 991) return KeepState();
    if (choice < 992) return DropState();
    if (choice < 994) return Ok(db_->Flush());
    if (choice < 999) return SettleAndLook();
    if (random_.OneIn(12)) Ok(db_->CompactAll());
  }

  void Put(const std::string& key) {
    const auto value = std::make_shared<const std::string>(NewValue());
    Ok(db_->Put(key, *value, {.sync = random_.OneIn(50)}));
    model_[key] = value;
  }

  void Delete(const std::string& key) {
    Ok(db_->Delete(key));
    model_.erase(key);
  }

  void Merge(const std::string& key) {
    const std::string operand = random_.Bytes(random_.Below(16));
    Ok(db_->Merge(key, operand));
    std::shared_ptr<const std::string>& value = model_[key];
    value = std::make_shared<const std::string>(value == nullptr ? operand : *value + operand);
  }

  // Deletes the next few keys.
  void DeleteRange(const std::string& begin) {
    const auto first = model_.lower_bound(begin);
    auto past = first;
    for (int count = random_.Below(12); count > 0 && past != model_.end(); --count) {
      ++past;
    }
    Ok(db_->DeleteRange(begin, past == model_.end() ? "\xff\xff\xff" : past->first));
    model_.erase(first, past);
  }

  void WriteRandomBatch() {
    WriteBatch batch;
    std::string key = KeyToWrite();
    for (int count = random_.Below(12); count > 0; --count) {
      if (!random_.OneIn(4)) key = KeyToWrite();
      if (random_.OneIn(4)) {
        batch.Delete(key);
        model_.erase(key);
      } else {
        model_[key] = std::make_shared<const std::string>(NewValue());
        batch.Put(key, *model_[key]);
      }
    }
    Ok(db_->Write(batch));
  }

  void KeepState() {
    if (past_.size() == kMaxPastStates) return;
    PastState& state = past_.emplace_back(PastState{.model = model_});
    if (random_.OneIn(4)) {
      state.iterator = db_->NewIterator();
    } else {
      state.snapshot = db_->GetSnapshot();
    }
  }

  std::list<PastState>::iterator AnyPastState() {
    return std::next(past_.begin(), random_.Below(past_.size()));
  }

  void DropState() {
    if (!past_.empty()) past_.erase(AnyPastState());
  }

  void ReadPast() {
    if (past_.empty()) return;
    PastState& state = *AnyPastState();
    if (state.iterator) return Walk(state.model, *state.iterator);
    if (random_.OneIn(10)) return Walk(state.model, {state.snapshot});
    if (random_.OneIn(5)) return ScanHotRange(state.model, {state.snapshot});
    CompareGet(KeyToRead(), state.model, {state.snapshot});
  }

  void CompareGet(const std::string& key, const Model& model, const ReadOptions& options) {
    const std::optional<std::string> value = db_.Get(key, options);
    const auto expected = model.find(key);
    if (expected == model.end() ? value.has_value() : value != *expected->second) {
      Throw(fmt::format("step {}: Get of \"{}\" is wrong", step_, key));
    }
  }

  void ComparePosition(const Iterator& iterator, const Model& model, Model::const_iterator at) {
    Ok(iterator.status());
    const bool agrees = at == model.end() ? !iterator.Valid()
                                          : iterator.Valid() && iterator.key() == at->first &&
                                                iterator.value() == *at->second;
    if (agrees) return;
    Throw(fmt::format("step {}: the iterator is at \"{}\", and the model at \"{}\"", step_,
                      iterator.key(), at == model.end() ? "its end" : at->first));
  }

  static Model::const_iterator Before(const Model& model, Model::const_iterator at) {
    return at == model.begin() ? model.end() : std::prev(at);
  }

  Model::const_iterator SeekAnywhere(const Model& model, Iterator& iterator) {
    const std::string target = SeekTarget();
    const int choice = random_.Below(10);
    if (choice == 0) {
      iterator.SeekToFirst();
      return model.begin();
    }
    if (choice == 1) {
      iterator.SeekToLast();
      return Before(model, model.end());
    }
    if (choice < 6) {
      iterator.Seek(target);
      return model.lower_bound(target);
    }
    iterator.SeekForPrev(target);
    return Before(model, model.upper_bound(target));
  }

  void Walk(const Model& model, const ReadOptions& options) {
    Iterator iterator = db_->NewIterator(options);
    Walk(model, iterator);
  }

  void Walk(const Model& model, Iterator& iterator) {
    auto at = SeekAnywhere(model, iterator);
    ComparePosition(iterator, model, at);
    bool forward = random_.OneIn(2);
    for (int moves = random_.Below(25); moves > 0 && at != model.end(); --moves) {
      if (random_.OneIn(6)) forward = !forward;
      if (forward) {
        iterator.Next();
        ++at;
      } else {
        iterator.Prev();
        at = Before(model, at);
      }
      ComparePosition(iterator, model, at);
    }
  }

  // Some stop within what is likely to be marked, and some run out of it.
  void ScanHotRange(const Model& model, ReadOptions options) {
    const std::string start = KeyInHotRange();
    const std::string bound = Key(HotRangeStart() + kHotRangeKeys);
    if (random_.OneIn(3)) options.upper_bound = bound;
    const auto within_bound = [&](Model::const_iterator at) {
      return options.upper_bound && at != model.end() && at->first >= bound ? model.end() : at;
    };
    Iterator iterator = db_->NewIterator(options);
    const bool forward = options.upper_bound || !random_.OneIn(3);
    forward ? iterator.Seek(start) : iterator.SeekForPrev(start);
    auto at =
        forward ? within_bound(model.lower_bound(start)) : Before(model, model.upper_bound(start));
    ComparePosition(iterator, model, at);
    for (int moves = random_.Below(kHotRangeKeys); moves > 0 && at != model.end(); --moves) {
      forward ? iterator.Next() : iterator.Prev();
      at = forward ? within_bound(std::next(at)) : Before(model, at);
      ComparePosition(iterator, model, at);
    }
  }

  void CompareAll(const Model& model, const ReadOptions& options) {
    Iterator iterator = db_->NewIterator(options);
    iterator.SeekToFirst();
    for (auto at = model.begin(); at != model.end(); ++at, iterator.Next()) {
      ComparePosition(iterator, model, at);
    }
    ComparePosition(iterator, model, model.end());
    iterator.SeekToLast();
    for (auto at = Before(model, model.end()); at != model.end(); at = Before(model, at)) {
      ComparePosition(iterator, model, at);
      iterator.Prev();
    }
    ComparePosition(iterator, model, model.end());
  }

  // Levels and marks come and go, so a look at the end alone could miss them.
  void SettleAndLook() {
    Ok(db_->WaitForIdle());
    const Stats stats = db_.stats();
    coverage_.complete_ranges += stats.families.front().complete_ranges;
    for (const LevelStats& level : stats.levels) {
      coverage_.levels.insert(level.level);
    }
  }

  void CloseAndCheck() {
    for (const PastState& state : past_) {
      if (!state.iterator) CompareAll(state.model, {state.snapshot});
    }
    past_.clear();
    const Stats stats = db_.stats();
    coverage_.retained += stats.retained.records;
    coverage_.promoted_by_compaction += stats.promoted_by_compaction.records;
    coverage_.promoted_by_flush += stats.promoted_by_flush.records;
    coverage_.promoted_by_scan += stats.promoted_by_scan.records;
    coverage_.gets_from_promotion_cache += stats.gets_from_promotion_cache;
    coverage_.gets_from_record_cache += stats.gets_from_record_cache;
    coverage_.gets_from_slow_tier += stats.gets_from_slow_tier;
    coverage_.compactions += stats.compactions;
    db_.Close();
    coverage_.copies_checked += CheckLookupOrder(db_.options).copies;
  }

  TestDb& db_;
  const HistoryShape shape_;
  Random random_;
  Model model_;
  std::list<PastState> past_;
  int step_ = 0;
  Coverage coverage_;
};

}  // namespace

Coverage RunHistory(TestDb& db, const HistoryShape& shape) { return History(db, shape).Run(); }

}  // namespace updraft::test
