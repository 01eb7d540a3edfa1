#include "tests/differential/twins.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include "tests/support/features.h"

namespace updraft::test::differential {
namespace {

// It has no Combine.
class DigestOperator final : public MergeOperator {
 public:
  std::string Name() const override { return "digest"; }

  absl::StatusOr<std::string> Apply(std::string_view /*key*/, std::optional<std::string_view> value,
                                    std::span<const std::string_view> operands) const override {
    std::optional<std::string> result(value);
    for (const std::string_view operand : operands) {
      result = Digest(result, operand);
    }
    return result.value();
  }
};

std::string Shown(std::optional<std::string_view> bytes) {
  if (!bytes) return "nothing";
  const std::string start(bytes->substr(0, 24));
  return fmt::format("\"{}\" ({} bytes)", absl::CHexEscape(start), bytes->size());
}

template <typename AnyIterator>
std::string ShownPosition(const AnyIterator& iterator) {
  return iterator.Valid() ? Shown(iterator.key()) + " = " + Shown(iterator.value()) : "no key";
}

ReadOptions ReadOptionsFor(const Reading& reading) {
  return {.snapshot = reading.snapshot.ours, .leave_heat = reading.leave_heat};
}

}  // namespace

bool TwinIterator::Make(Move move, std::string_view target) {
  if (move == Move::kFirst) ours_.SeekToFirst();
  if (move == Move::kLast) ours_.SeekToLast();
  if (move == Move::kSeek) ours_.Seek(target);
  if (move == Move::kSeekForPrev) ours_.SeekForPrev(target);
  if (move == Move::kNext) ours_.Next();
  if (move == Move::kPrev) ours_.Prev();
  Ok(ours_.status());
  theirs_->Make(move, target);
  if (ours_.Valid() != theirs_->Valid() || ours_.key() != theirs_->key() ||
      ours_.value() != theirs_->value()) {
    Throw(fmt::format("after move {} to {} in {}, Updraft is at {} and RocksDB at {}",
                      static_cast<int>(move), Shown(target), family_, ShownPosition(ours_),
                      ShownPosition(*theirs_)));
  }
  return ours_.Valid();
}

Twins::Twins(Site site)
    : site_(std::move(site)),
      reference_(site_.reference_disk, site_.reference_directory, site_.schema, purge_,
                 site_.options.read_only),
      db_(Ok(DB::Open(OptionsToOpen()))) {
  for (const auto& [name, shape] : site_.schema) {
    handles_.emplace(name, Ok(db_->GetFamily(name)));
  }
}

FamilyOptions Twins::OptionsFor(const FamilyShape& shape) const {
  FamilyOptions options{.placement = shape.placement};
  if (shape.merging == Merging::kAdd) options.merge_operator = AddUint64Operator();
  if (shape.merging == Merging::kAppend) options.merge_operator = AppendOperator(kSeparator);
  if (shape.merging == Merging::kDigest) {
    options.merge_operator = std::make_shared<DigestOperator>();
  }
  if (shape.filtered) {
    options.compaction_filter =
        FilterBy([this](const CompactionFilter::Record& record, std::string& new_value) {
          return purge_.Decide(record.key, new_value);
        });
  }
  return options;
}

Options Twins::OptionsToOpen() const {
  Options options = site_.options;
  for (const auto& [name, shape] : site_.schema) {
    options.families[name] = OptionsFor(shape);
  }
  const FamilyOptions first = options.families.extract(std::string(kDefaultFamilyName)).mapped();
  options.merge_operator = first.merge_operator;
  options.compaction_filter = first.compaction_filter;
  options.placement = first.placement;
  return options;
}

void Twins::CreateFamily(const std::string& name, const FamilyShape& shape) {
  handles_.emplace(name, Ok(db_->CreateFamily(name, OptionsFor(shape))));
  reference_.CreateFamily(name, shape);
  site_.schema[name] = shape;
}

void Twins::DropFamily(const std::string& name) {
  Ok(db_->DropFamily(handles_.at(name)));
  reference_.DropFamily(name);
  handles_.erase(name);
  site_.schema.erase(name);
}

void Twins::Write(const Change& change, const WriteOptions& options) {
  Ok(InFamily(change.family, [&](auto... family) {
    const std::string& key = change.key;
    if (change.kind == Change::kPut) return db_->Put(family..., key, change.value, options);
    if (change.kind == Change::kMerge) return db_->Merge(family..., key, change.value, options);
    if (change.kind == Change::kDelete) return db_->Delete(family..., key, options);
    if (change.kind == Change::kSingleDelete) return db_->SingleDelete(family..., key, options);
    return db_->DeleteRange(family..., key, change.value, options);
  }));
  reference_.Write({change});
}

void Twins::Write(const std::vector<Change>& changes, const WriteOptions& options) {
  WriteBatch batch;
  for (const Change& change : changes) {
    InFamily(change.family, [&](auto... family) {
      const std::string& key = change.key;
      if (change.kind == Change::kPut) batch.Put(family..., key, change.value);
      if (change.kind == Change::kMerge) batch.Merge(family..., key, change.value);
      if (change.kind == Change::kDelete) batch.Delete(family..., key);
      if (change.kind == Change::kSingleDelete) batch.SingleDelete(family..., key);
      if (change.kind == Change::kDeleteRange) batch.DeleteRange(family..., key, change.value);
    });
  }
  Ok(db_->Write(batch, options));
  reference_.Write(changes);
}

TwinSnapshot Twins::GetSnapshot() { return {db_->GetSnapshot(), reference_.GetSnapshot()}; }

void Twins::Compare(const Reading& reading, const std::string& key,
                    const std::optional<std::string>& ours, std::string_view call) {
  const std::optional<std::string> theirs =
      reference_.Get(reading.family, key, reading.snapshot.theirs);
  if (ours == theirs) return;
  Throw(fmt::format("{} of {} in {}{} gives {} in Updraft and {} in RocksDB", call, Shown(key),
                    reading.family, reading.snapshot.theirs ? " at a snapshot" : "", Shown(ours),
                    Shown(theirs)));
}

void Twins::Get(const Reading& reading, const std::string& key) {
  const GetResult result = InFamily(reading.family, [&](auto... family) {
    return db_->Get(family..., key, ReadOptionsFor(reading));
  });
  Compare(reading, key, Ok(result), "Get");
}

void Twins::GetInto(const Reading& reading, const std::string& key) {
  const bool found = Ok(InFamily(reading.family, [&](auto... family) {
    return db_->GetInto(family..., key, reused_value_, ReadOptionsFor(reading));
  }));
  Expect(found || reused_value_.empty(), "a missing key leaves the buffer empty");
  Compare(reading, key, found ? std::optional(reused_value_) : std::nullopt, "GetInto");
}

void Twins::MultiGet(const Reading& reading, const std::vector<std::string>& keys) {
  const std::vector<std::string_view> views(keys.begin(), keys.end());
  const std::vector<GetResult> results = InFamily(reading.family, [&](auto... family) {
    return db_->MultiGet(family..., views, ReadOptionsFor(reading));
  });
  Expect(results.size() == keys.size(), "each key has an answer");
  for (size_t i = 0; i < keys.size(); ++i) {
    Compare(reading, keys[i], Ok(results[i]), "MultiGet");
  }
}

TwinIterator Twins::NewIterator(const Reading& reading, const Bounds& bounds,
                                size_t readahead_bytes) {
  ReadOptions options = ReadOptionsFor(reading);
  options.lower_bound = bounds.lower;
  options.upper_bound = bounds.upper;
  options.prefix = bounds.prefix;
  options.readahead_bytes = readahead_bytes;
  const auto open = [&](auto... family) { return db_->NewIterator(family..., options); };
  return {InFamily(reading.family, open),
          reference_.NewIterator(reading.family, bounds, reading.snapshot.theirs),
          fmt::format("{} from {} to {} with prefix {}", reading.family, Shown(bounds.lower),
                      Shown(bounds.upper), Shown(bounds.prefix))};
}

void Twins::CompareAll(const TwinSnapshot& snapshot) {
  const std::vector<std::string> ours = db_->ListFamilies();
  const std::vector<std::string> theirs = reference_.ListFamilies();
  Expect(std::is_permutation(ours.begin(), ours.end(), theirs.begin(), theirs.end()),
         "both have the same families");
  for (const std::string& name : ours) {
    TwinIterator iterator = NewIterator({name, snapshot}, {}, 0);
    for (bool valid = iterator.Make(Move::kFirst); valid;) {
      valid = iterator.Make(Move::kNext);
    }
    for (bool valid = iterator.Make(Move::kLast); valid;) {
      valid = iterator.Make(Move::kPrev);
    }
  }
}

void Twins::Flush() {
  Ok(db_->Flush());
  reference_.Flush();
}

void Twins::CompactAll() {
  Ok(db_->CompactAll());
  reference_.CompactAll();
}

void Twins::RunPurge() {
  purge_.Begin();
  CompactAll();
  reference_.CompactAll();  // It filters the result of a merge only in the next compaction.
  Ok(db_->WaitForIdle());
  purge_.End();
}

Site Twins::Checkpoint(const std::string& name) {
  Site copy = site_;
  copy.options.fast_dir = "/fast-" + name;
  if (!copy.options.slow_dir.empty()) copy.options.slow_dir = "/slow-" + name;
  copy.reference_directory = "/reference-" + name;
  Ok(db_->Checkpoint(copy.options.fast_dir, copy.options.slow_dir));
  reference_.Checkpoint(copy.reference_directory);
  return copy;
}

}  // namespace updraft::test::differential
