#include "base/record_file.h"

#include <catch2/catch.hpp>

#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/watched_file_system.h"

namespace updraft::test {
namespace {

using Payloads = std::vector<std::string>;

class RecordFile {
 public:
  struct Reading {
    Payloads payloads;
    uint64_t torn_bytes = 0;
  };

  // Syncs after each of the first `synced` records.
  RecordFile(Payloads payloads, size_t synced) : payloads_(std::move(payloads)) {
    Ok(disk_->CreateDirectory(id.path.parent_path()));
    const auto writer = Ok(base::RecordWriter::Create(*disk_, id));
    bounds_.push_back(writer->file_bytes());
    for (const std::string& payload : payloads_) {
      Ok(writer->Append(payload));
      if (bounds_.size() <= synced) Ok(writer->Sync());
      bounds_.push_back(writer->file_bytes());
    }
    bytes = disk_->Read(id.path);
  }

  uint64_t StartOf(size_t record) const { return bounds_[record]; }

  // What a reader must find if the bytes from `offset` to `file_bytes` are a torn tail.
  Reading TornAt(uint64_t offset, uint64_t file_bytes) const {
    if (offset < bounds_.front()) return {.torn_bytes = file_bytes};
    const auto whole = std::ranges::upper_bound(bounds_, offset) - bounds_.begin() - 1;
    return {{payloads_.begin(), payloads_.begin() + whole}, file_bytes - bounds_[whole]};
  }

  absl::StatusOr<Reading> Read(std::string_view stored) const {
    disk_->Write(id.path, stored);
    absl::StatusOr<base::RecordReader> reader = base::RecordReader::Open(*disk_, id, stored.size());
    if (!reader.ok()) return reader.status();
    Reading reading;
    while (true) {
      const auto payload = reader->Next();
      if (!payload.ok()) return payload.status();
      if (!payload->has_value()) break;
      reading.payloads.emplace_back(**payload);
    }
    reading.torn_bytes = reader->torn_bytes();
    return reading;
  }

  void CheckReads(std::string_view stored, const Reading& expected) const {
    const Reading reading = Ok(Read(stored));
    REQUIRE(reading.payloads == expected.payloads);
    REQUIRE(reading.torn_bytes == expected.torn_bytes);
  }

  base::RecordFileId id{"/records/file", "TESTFILE", 7};
  std::string bytes;

 private:
  const std::shared_ptr<MemoryFileSystem> disk_ = std::make_shared<MemoryFileSystem>();
  const Payloads payloads_;
  std::vector<uint64_t> bounds_;  // Where each record starts, and where the last ends.
};

Payloads ShortPayloads() { return {"first", "", std::string(40, '\0'), "fourth", "last"}; }

TEST_CASE("records of any size make the round trip") {
  Random random(1);
  const Payloads payloads = {"", random.Bytes(kMiB), "x", random.Bytes(200 * kKiB),
                             random.Bytes(200 * kKiB)};
  const RecordFile file(payloads, 2);
  CHECK((Ok(file.Read(file.bytes)).payloads == payloads));
}

TEST_CASE("a record file cut at any length gives its whole records") {
  const RecordFile file(ShortPayloads(), GENERATE(0, 5));
  for (size_t length = 0; length <= file.bytes.size(); ++length) {
    CAPTURE(length);
    file.CheckReads(file.bytes.substr(0, length), file.TornAt(length, length));
  }
}

TEST_CASE("any flipped bit is data loss among synced records, and a torn tail after them") {
  const size_t synced = GENERATE(0, 2, 4);
  const RecordFile file(ShortPayloads(), synced);
  const uint64_t synced_bytes = synced == 0 ? 0 : file.StartOf(synced);
  for (size_t bit = 0; bit < 8 * file.bytes.size(); ++bit) {
    CAPTURE(synced, bit);
    const size_t offset = bit / 8;
    std::string damaged = file.bytes;
    damaged[offset] = static_cast<char>(damaged[offset] ^ (1 << bit % 8));
    if (offset < synced_bytes) {
      ExpectError(file.Read(damaged).status(), absl::StatusCode::kDataLoss, file.id.path.native());
    } else {
      file.CheckReads(damaged, file.TornAt(offset, damaged.size()));
    }
  }
}

TEST_CASE("good records in the wrong place are not read") {
  RecordFile file({"one", "two"}, 0);
  SECTION("at another offset") {
    const std::string repeated = file.bytes + file.bytes.substr(file.StartOf(1));
    file.CheckReads(repeated, file.TornAt(file.bytes.size(), repeated.size()));
  }
  SECTION("in a file with another number") {
    ++file.id.number;
    file.CheckReads(file.bytes, file.TornAt(file.StartOf(0), file.bytes.size()));
  }
  SECTION("in another kind of file") {
    file.id.magic = "ANOTHER!";
    file.CheckReads(file.bytes, file.TornAt(0, file.bytes.size()));
  }
}

TEST_CASE("a record writer that has failed writes no more") {
  const auto files = std::make_shared<WatchedFileSystem>(std::make_shared<MemoryFileSystem>());
  Ok(files->CreateDirectory("/records"));
  const auto writer = Ok(base::RecordWriter::Create(*files, {"/records/file", "TESTFILE"}));
  files->Fail(GENERATE(Op::kAppend, Op::kSync), "file");
  writer->Append("doubtful").IgnoreError();
  CHECK(writer->Sync().code() == kInjectedError);
  files->Heal();
  const uint64_t appends = files->count(Op::kAppend);
  CHECK(writer->Append("later").code() == kInjectedError);
  CHECK(writer->Sync().code() == kInjectedError);
  CHECK(files->count(Op::kAppend) == appends);
}

}  // namespace
}  // namespace updraft::test
