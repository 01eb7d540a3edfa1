#ifndef UPDRAFT_TESTS_TRACE_SUPPORT_H_
#define UPDRAFT_TESTS_TRACE_SUPPORT_H_

#include <absl/status/status.h>
#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tests/support/bytes_in_memory.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "trace/formats/trace_reader.h"

namespace updraft::test {

using Catch::Contains;
using Strings = std::vector<std::string>;

inline std::unique_ptr<trace::TraceReader> ReaderOf(std::string_view bytes,
                                                    const trace::ReadingOptions& options = {}) {
  return Ok(trace::TraceReader::OpenSource(std::make_unique<BytesInMemory>(bytes), options));
}

struct ReadTrace {
  explicit ReadTrace(std::string_view bytes, const trace::ReadingOptions& options = {}) {
    auto reader = trace::TraceReader::OpenSource(std::make_unique<BytesInMemory>(bytes), options);
    absl::Status status = reader.status();
    if (reader.ok()) {
      status = (*reader)->ReadAll([&](std::span<const trace::Query> batch) {
        for (const trace::Query& query : batch) {
          Add(query, (*reader)->info());
        }
        return absl::OkStatus();
      });
      info = (*reader)->info();
    }
    error = std::string(status.message());
    for (const std::string& warning : info.warnings) {
      warnings += warning + "\n";
    }
  }

  void Add(const trace::Query& query, const trace::TraceInfo& known) {
    std::string text = fmt::format("{} {}", trace::kQueryTypeNames[IndexOf(query.type)], query.key);
    if (query.family != 0) text += " in " + known.FamilyName(query.family);
    if (query.size) text += fmt::format(" size {}", *query.size);
    if (query.is_miss) text += " missed";
    if (query.argument) text += fmt::format(" with {}", *query.argument);
    queries.push_back(std::move(text));
    micros.push_back(query.micros);
  }

  Strings queries;  // Such as "put k in birds size 5".
  std::vector<uint64_t> micros;
  trace::TraceInfo info;
  std::string warnings;
  std::string error;
};

// One key a line. 90% of the reads go to one key in `stride`.
inline std::string SkewedKeyLines(int reads, int keys, int stride, uint64_t seed = 1) {
  Random random(seed);
  std::string text;
  for (int read = 0; read < reads; ++read) {
    text +=
        Key(random.OneIn(10) ? random.Below(keys) : random.Below(keys / stride) * stride) + "\n";
  }
  return text;
}

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_TRACE_SUPPORT_H_
