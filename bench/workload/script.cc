#include "bench/workload/script.h"

#include <algorithm>
#include <utility>

namespace updraft::bench {

LoadSample SampleLoad(const Script& script, uint64_t records) {
  const uint64_t count = std::min<uint64_t>(records, 1'000'000);
  LoadSample sums;
  std::string key;
  for (uint64_t place = 0; place < count; ++place) {
    const Script::LoadedRecord loaded = script.Loaded(place);
    script.WriteKey(loaded.record, key);
    sums.digest = Random::Mix(sums.digest ^ Fnv1a(key)) + loaded.value_bytes;
    sums.record_bytes += key.size() + loaded.value_bytes;
    sums.value_bytes += loaded.value_bytes;
  }
  const auto mean = [count](uint64_t sum) {
    return (sum + count / 2) / std::max<uint64_t>(count, 1);
  };
  return {sums.digest, mean(sums.record_bytes), mean(sums.value_bytes)};
}

Workload ScriptedWorkload(std::string name, std::shared_ptr<const Script> script, uint64_t records,
                          uint64_t operations) {
  Workload workload{.name = std::move(name),
                    .records = records,
                    .operations = operations,
                    .scored_share = 0.5,
                    .weights = {}};
  workload.value = ValueShape::Fixed(SampleLoad(*script, records).value_bytes);
  workload.value.is_chosen_by_writer = true;
  workload.script = std::move(script);
  return workload;
}

void WriteNumberedKey(uint64_t number, size_t key_bytes, std::string& key) {
  key.assign(key_bytes, '0');
  for (size_t place = std::min(key_bytes, sizeof(number)); place-- > 0; number >>= 8) {
    key[place] = static_cast<char>(number);
  }
}

}  // namespace updraft::bench
