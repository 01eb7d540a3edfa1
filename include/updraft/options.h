#ifndef UPDRAFT_OPTIONS_H_
#define UPDRAFT_OPTIONS_H_

#include <updraft/file_system.h>
#include <updraft/snapshot.h>

#include <cstdint>
#include <filesystem>
#include <memory>

namespace updraft {

struct Options {
  // Both are created if the database is new. Leave `slow_dir` empty for a one-tier database.
  std::filesystem::path fast_dir;
  std::filesystem::path slow_dir;

  // The budget for every file under `fast_dir`: at least 1 MiB. Required with two tiers, and
  // unused with one.
  uint64_t fast_bytes = 0;

  // One limit for memtables, caches, indexes, filters and heat tracking: at least 1 MiB.
  uint64_t memory_bytes = uint64_t{256} << 20;

  // Keeps tables out of the page cache. A tier without direct I/O falls back to buffered I/O,
  // which TierStats::direct_io reports.
  bool direct_io = true;

  // Null means DefaultFileSystem().
  std::shared_ptr<FileSystem> fast_file_system;
  std::shared_ptr<FileSystem> slow_file_system;

  // The three ways in which a hot record stays on or reaches the fast tier. Switching one off
  // changes speed, never an answer.
  struct Experiments {
    bool retention = true;
    bool promotion_by_compaction = true;
    bool promotion_by_flush = true;
  };
  Experiments experiments;
};

struct WriteOptions {
  // Every acknowledged write survives a crash of the process. With `sync`, this write and all
  // before it also survive a power loss.
  bool sync = false;
};

struct ReadOptions {
  Snapshot snapshot;
};

}  // namespace updraft

#endif  // UPDRAFT_OPTIONS_H_
