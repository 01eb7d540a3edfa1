#ifndef UPDRAFT_BENCH_CLI_FLAG_READER_H_
#define UPDRAFT_BENCH_CLI_FLAG_READER_H_

#include <absl/status/status.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bench/cli/flags.h"
#include "bench/workload/workload.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {

// Stores each flag that was given in its target, and remembers the first error.
class FlagReader {
 public:
  explicit FlagReader(const Flags& flags) : flags_(flags) {}

  const absl::Status& status() const { return status_; }

  void Count(const std::string& name, uint64_t least, uint64_t most, uint64_t& target) {
    Read(name, [&](auto text) { return StoreInRange(ParseCount(text), least, most, target); });
  }

  void Bytes(const std::string& name, uint64_t least, uint64_t most, uint64_t& target) {
    Read(name, [&](auto text) { return StoreInRange(ParseBytes(text), least, most, target); });
  }

  void Share(const std::string& name, double& target) {
    Read(name, [&](auto text) { return StoreInRange(ParseShare(text), 0, 1, target); });
  }

  void Seconds(const std::string& name, double& target) {
    Read(name, [&](auto text) { return StoreInRange(ParseNumber(text), 0, kSecondsMax, target); });
  }

  template <typename Value>
  void Choice(const std::string& name,
              const std::vector<std::pair<std::string_view, Value>>& choices, Value& target) {
    Read(name, [&](auto text) { return StoreChoice(text, choices, target); });
  }

  void Path(const std::string& name, std::filesystem::path& target) {
    Read(name, [&](std::string_view text) {
      target = text;
      return text.empty() ? Invalid("the path is empty") : absl::OkStatus();
    });
  }

  // Refuses flags that would otherwise be ignored in silence.
  void Forbid(const std::vector<std::string>& names, std::string_view beside) {
    for (const std::string& name : names) {
      if (flags_.Has(name)) status_.Update(Invalid("{} cannot be used with {}", name, beside));
    }
  }

 private:
  template <typename Store>
  void Read(const std::string& name, const Store& store) {
    if (!flags_.Has(name)) return;
    const absl::Status status = store(std::string_view(flags_.values.at(name)));
    if (!status.ok()) status_.Update(base::WithContext(status, name));
  }

  const Flags& flags_;
  absl::Status status_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_CLI_FLAG_READER_H_
