// Many reads at once from real files: by io_uring if the kernel allows, and by threads.

#include <catch2/catch.hpp>

#include "base/aligned_buffer.h"
#include "base/read_pool.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/scratch_directory.h"
#include "tests/support/watched_file_system.h"

namespace updraft::test {
namespace {

TEST_CASE("overlapped reads give what single reads give") {
  const ScratchDirectory scratch;
  std::shared_ptr<FileSystem> files = DefaultFileSystem();
  if (GENERATE(false, true)) files = std::make_shared<WatchedFileSystem>(files);  // No ReadMany.
  const std::string contents = Random(1).Bytes(300 * kDirectIoAlignment + 100);
  Ok(Ok(files->CreateFile(scratch / "file", IoMode::kBuffered))->Append(contents));
  auto opened = files->OpenFile(scratch / "file", GENERATE(IoMode::kBuffered, IoMode::kDirect));
  if (absl::IsUnimplemented(opened.status())) return;
  const std::unique_ptr<ReadableFile> file = Ok(std::move(opened));
  const std::unique_ptr<ReadableFile> unreadable =
      Ok(files->OpenFile(scratch.path(), IoMode::kBuffered));

  // More than a ring holds. Among them are a short read, one past the end, and one that fails.
  std::vector<base::AlignedBuffer> buffers(303);
  std::vector<ReadRequest> requests;
  for (base::AlignedBuffer& buffer : buffers) {
    buffer.Reserve(kDirectIoAlignment);
    requests.push_back(
        {file.get(), requests.size() * kDirectIoAlignment, {buffer.data(), kDirectIoAlignment}});
  }
  requests.back().file = unreadable.get();
  std::vector<int> reports(requests.size());
  base::ReadPool().Read(*files, requests, [&reports](size_t index) { ++reports[index]; });
  CHECK(reports == std::vector<int>(requests.size(), 1));

  ExpectError(requests.back().result.status(), absl::StatusCode::kFailedPrecondition,
              "cannot read");
  requests.pop_back();
  for (const ReadRequest& request : requests) {
    const std::string_view read(request.buffer.data(), Ok(request.result));
    const size_t offset = std::min<size_t>(request.offset, contents.size());
    Expect(read == contents.substr(offset, kDirectIoAlignment), "the right bytes were read");
  }
}

TEST_CASE("an exception leaves no read under way") {
  const ScratchDirectory scratch;
  std::shared_ptr<FileSystem> files = DefaultFileSystem();
  if (GENERATE(false, true)) files = std::make_shared<WatchedFileSystem>(files);
  const auto file = Ok(files->OpenFile(scratch.Write("file", "x"), IoMode::kBuffered));
  std::string bytes(300, '-');
  std::vector<ReadRequest> requests;
  for (char& byte : bytes) {
    requests.push_back({file.get(), 0, {&byte, 1}});
  }
  base::ReadPool pool;
  CHECK_THROWS(pool.Read(*files, requests, [](size_t /*index*/) { Throw("out of memory"); }));
  CHECK(bytes == std::string(bytes.size(), 'x'));
}

}  // namespace
}  // namespace updraft::test
