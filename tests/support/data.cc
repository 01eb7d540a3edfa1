#include "tests/support/data.h"

#include <fmt/core.h>

#include "base/coding.h"
#include "base/hash.h"

namespace updraft::test {

uint64_t Random::Next() {
  char draw[sizeof(draws_)];
  base::StoreFixed(draw, ++draws_);
  return base::Hash({draw, sizeof(draw)}, seed_);
}

std::string Random::Bytes(size_t count) {
  std::string bytes(count + sizeof(uint64_t), '\0');
  for (size_t offset = 0; offset < count; offset += sizeof(uint64_t)) {
    base::StoreFixed(bytes.data() + offset, Next());
  }
  bytes.resize(count);
  return bytes;
}

std::string Key(int number) { return fmt::format("key{:07}", number); }

std::string Value(int number, int version, size_t bytes) {
  const std::string label = fmt::format("{} of {}:", version, Key(number));
  return label + Random(base::Hash(label)).Bytes(bytes - std::min(bytes, label.size()));
}

int VersionOf(const std::string& value) { return std::stoi(value); }

}  // namespace updraft::test
