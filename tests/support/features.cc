#include "tests/support/features.h"

namespace updraft::test {
namespace {

class FunctionFilter final : public CompactionFilter {
 public:
  explicit FunctionFilter(FilterFunction decide) : decide_(std::move(decide)) {}

  Decision Decide(const Record& record, std::string& new_value) const override {
    return decide_(record, new_value);
  }

 private:
  const FilterFunction decide_;
};

}  // namespace

std::string Counter(uint64_t count) {
  std::string bytes;
  for (int shift = 0; shift < 64; shift += 8) {
    bytes.push_back(static_cast<char>(count >> shift));
  }
  return bytes;
}

uint64_t CountOf(std::string_view counter) {
  Expect(counter.size() == sizeof(uint64_t), "a counter has 8 bytes");
  uint64_t count = 0;
  for (auto byte = counter.rbegin(); byte != counter.rend(); ++byte) {
    count = count << 8 | static_cast<unsigned char>(*byte);
  }
  return count;
}

std::shared_ptr<const CompactionFilter> FilterBy(FilterFunction decide) {
  return std::make_shared<FunctionFilter>(std::move(decide));
}

Contents ScanFamily(DB& db, Family family, const ReadOptions& options) {
  Contents contents;
  Iterator iterator = db.NewIterator(family, options);
  for (iterator.SeekToFirst(); iterator.Valid(); iterator.Next()) {
    Expect(contents.emplace(iterator.key(), iterator.value()).second, "no key repeats");
  }
  Ok(iterator.status());
  return contents;
}

void LoadFamily(DB& db, Family family, int begin, int end, int version) {
  for (int64_t step = 0; step < end - begin; ++step) {
    const int key = begin + static_cast<int>(step * 999'983 % (end - begin));
    Ok(db.Put(family, Key(key), Value(key, version)));
  }
}

void ExpectFamilyLoaded(DB& db, Family family, int begin, int end, int version) {
  for (int key = begin; key < end; ++key) {
    if (Ok(db.Get(family, Key(key))) != Value(key, version)) Throw(Key(key) + " is not as loaded");
  }
}

FamilyStats StatsOfFamily(const DB& db, std::string_view name) {
  for (const FamilyStats& family : db.GetStats().families) {
    if (family.name == name) return family;
  }
  Throw("the statistics lack the family " + std::string(name));
}

KeyLocation LocationOf(DB& db, std::string_view key) {
  const std::optional<KeyLocation> location = Ok(db.Locate(key));
  Expect(location.has_value(), "the key can be located");
  return *location;
}

void HeatKeys(DB& db, const ReadOptions& options, int stride) {
  int reads = 0;
  for (int round = 0; round < 16; ++round) {
    for (int key = 0; key < kLoadedKeys; key += stride) {
      Ok(db.Get(Key(key), options));
      if (++reads % 50 == 0) Ok(db.WaitForIdle());
    }
  }
}

void Settle(DB& db) {
  Ok(db.Flush());
  Ok(db.WaitForIdle());
}

}  // namespace updraft::test
