// The operating system's files behind the FileSystem interface.

#include <sys/syscall.h>
#include <unistd.h>
#include <updraft/db.h>

#include <catch2/catch.hpp>
#include <mutex>
#include <set>

#include "tests/support/child_process.h"
#include "tests/support/scratch_directory.h"

namespace updraft::test {
namespace {

namespace fs = std::filesystem;

// What this process has passed to fsync, with the names that each directory held at the time.
class SyncLog {
 public:
  void Note(int descriptor) {
    std::error_code ignored;
    const fs::path path = fs::canonical("/proc/self/fd/" + std::to_string(descriptor), ignored);
    const std::lock_guard lock(mutex_);
    for (const fs::path& entry : fs::directory_iterator(path, ignored)) {
      durable_names_.insert(entry);
    }
  }

  bool IsNameDurable(const fs::path& path) {
    const std::lock_guard lock(mutex_);
    return durable_names_.contains(fs::canonical(path));
  }

 private:
  std::mutex mutex_;
  std::set<fs::path> durable_names_;
};

SyncLog sync_log;

TEST_CASE("a directory is synced in its parent, and so is each new one above it") {
  const ScratchDirectory scratch;
  const std::string spelling = GENERATE("a/b/c", "a/b/c/", "a//b/./c", "a/b/../b/c");
  CAPTURE(spelling);
  SECTION("it is new") {}
  SECTION("someone else made its parent") { fs::create_directory(scratch / "a"); }
  Ok(DefaultFileSystem()->CreateDirectory(scratch / spelling));
  for (const char* name : {"a", "a/b", "a/b/c"}) {
    CAPTURE(name);
    CHECK(sync_log.IsNameDurable(scratch / name));
  }
}

TEST_CASE("a new database is reachable after a power loss, whoever made its directories") {
  const ScratchDirectory scratch;
  Options options = scratch.TwoTiers();
  options.fast_dir = scratch / "ssd/db";
  options.slow_dir = scratch / "disk/db";
  fs::create_directory(scratch / "ssd");
  fs::create_directory(scratch / "disk");
  SECTION("Open") {}
  SECTION("the user") {
    fs::create_directory(options.fast_dir);
    fs::create_directory(options.slow_dir);
  }
  const std::unique_ptr<DB> db = Ok(DB::Open(options));
  Ok(db->Put("key", "value", {.sync = true}));
  for (const fs::path& directory : {options.fast_dir, options.slow_dir}) {
    CHECK(sync_log.IsNameDurable(directory));
    for (const fs::path& file : fs::directory_iterator(directory)) {
      CAPTURE(file);
      CHECK(sync_log.IsNameDurable(file));
    }
  }
}

TEST_CASE("a directory that cannot be written is named") {
  constexpr uid_t kNobody = 65534;
  const ScratchDirectory scratch;
  const Options options = scratch.TwoTiers();
  const fs::path unwritable = GENERATE(true, false) ? options.fast_dir : options.slow_dir;
  fs::create_directory(unwritable);
  fs::permissions(unwritable, static_cast<fs::perms>(0555));
  fs::permissions(unwritable.parent_path(), fs::perms::all);
  ChildProcess child([&](ChildProcess::Progress& progress) {
    // Permissions do not bind root.
    Expect(geteuid() != 0 || setuid(kNobody) == 0, "root can become another user");
    ExpectError(DB::Open(options).status(), absl::StatusCode::kPermissionDenied,
                unwritable.native());
    progress = 1;
  });
  child.AwaitProgress(1);

  fs::permissions(unwritable, fs::perms::all);
  CHECK(DB::Open(options).ok());
}

TEST_CASE("files are created once, read to their end, listed and deleted") {
  const ScratchDirectory scratch;
  const std::shared_ptr<FileSystem> files = DefaultFileSystem();
  const fs::path path = scratch / "file";
  Ok(Ok(files->CreateFile(path, IoMode::kBuffered))->Append("0123456789"));
  CHECK(!files->CreateFile(path, IoMode::kBuffered).ok());

  std::string buffer(8, '-');
  CHECK(Ok(Ok(files->OpenFile(path, IoMode::kBuffered))->Read(6, buffer)) == 4);
  CHECK(buffer == "6789----");

  Ok(files->CreateDirectory(scratch / "folder"));
  const std::vector<FileInfo> listed = Ok(files->List(path.parent_path()));
  REQUIRE(listed.size() == 1);
  CHECK(listed[0].name == "file");
  CHECK(listed[0].bytes == 10);

  Ok(files->DeleteFile(path));
  for (const absl::Status& status : {files->DeleteFile(path), files->List(path).status(),
                                     files->OpenFile(path, IoMode::kBuffered).status()}) {
    ExpectError(status, absl::StatusCode::kNotFound, path.native());
  }
}

TEST_CASE("a print in a process without standard streams reaches no file of ours") {
  const ScratchDirectory scratch;
  ChildProcess child([&scratch](ChildProcess::Progress& progress) {
    close(STDOUT_FILENO);
    const auto file = Ok(DefaultFileSystem()->CreateFile(scratch / "file", IoMode::kBuffered));
    progress = write(STDOUT_FILENO, "stray", 5) < 0 ? 1 : 2;
    pause();
  });
  child.AwaitProgress(1);
  CHECK(scratch.Read("file").empty());
}

TEST_CASE("a link that leads nowhere does not fail a listing") {
  const ScratchDirectory scratch;
  fs::create_symlink("loop", scratch / "loop");
  fs::create_symlink(scratch.Write("file", "") / "below", scratch / "through a file");
  CHECK(Ok(DefaultFileSystem()->List(scratch.path())).size() == 1);
}

}  // namespace
}  // namespace updraft::test

// Takes the place of the C library's function in this program.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int fsync(int descriptor) {
  updraft::test::sync_log.Note(descriptor);
  return static_cast<int>(syscall(SYS_fsync, descriptor));
}
