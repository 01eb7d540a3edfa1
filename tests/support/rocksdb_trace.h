#ifndef UPDRAFT_TESTS_SUPPORT_ROCKSDB_TRACE_H_
#define UPDRAFT_TESTS_SUPPORT_ROCKSDB_TRACE_H_

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "base/coding.h"

namespace updraft::test {

// Writes a query trace as RocksDB does.
class RocksDbTrace {
 public:
  explicit RocksDbTrace(std::string_view version) : has_field_maps_(version != "0.1") {
    Add(1, fmt::format("feedcafedeadbeef\tTrace Version: {}\tRocksDB Version: 7.8\t\n", version));
  }

  static std::string Sized(std::string_view text) {
    std::string bytes;
    base::AppendString(bytes, text);
    return bytes;
  }

  template <typename T>
  static std::string Fixed(T number) {
    std::string bytes;
    base::AppendFixed(bytes, number);
    return bytes;
  }

  // Each record is 10 microseconds after the last.
  RocksDbTrace& Add(char type, const std::string& payload) {
    bytes_ += Fixed(micros_ += 10) + type + Fixed(static_cast<uint32_t>(payload.size())) + payload;
    return *this;
  }

  RocksDbTrace& Write(uint32_t count, const std::string& entries) {
    const std::string batch = Fixed(uint64_t{0}) + Fixed(count) + entries;
    return Add(3, has_field_maps_ ? Fixed(uint64_t{0x2}) + Sized(batch) : batch);
  }

  RocksDbTrace& Read(char type, uint64_t fields, uint32_t family, std::string_view key,
                     const std::string& later_fields = "") {
    const std::string payload = Fixed(family) + Sized(key);
    return Add(type, has_field_maps_ ? Fixed(fields) + payload + later_fields : payload);
  }

  std::string End() { return Add(2, "").bytes_; }

 private:
  const bool has_field_maps_;
  uint64_t micros_ = 1'700'000'000'000'000;
  std::string bytes_;
};

// Every kind of query but MultiGet, which version 0.1 lacks.
inline RocksDbTrace SampleRocksDbTrace(std::string_view version) {
  const auto sized = RocksDbTrace::Sized;
  RocksDbTrace trace(version);
  trace.Read(4, 0xc, 0, "a")
      .Read(5, 0xf0, 2, "b", sized("low") + sized("high"))
      .Read(6, 0x30, 0, "c");
  trace.Write(5, "\x01" + sized("d") + sized("123") + "\x03" + sized("log") + "\x06\x02" +
                     sized("e") + sized("4") + "\x0d\x04\x02" + sized("f") + "\x07" + sized("g") +
                     "\x0f" + sized("h") + sized("j"));
  return trace;
}

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_ROCKSDB_TRACE_H_
