// Opens a two-tier database, writes to it, and reads it back.

#include <updraft/db.h>

#include <iostream>

namespace {

absl::Status Run(const char* fast_dir, const char* slow_dir) {
  updraft::Options options;
  options.fast_dir = fast_dir;
  options.slow_dir = slow_dir;
  options.fast_bytes = uint64_t{1} << 30;
  absl::StatusOr<std::unique_ptr<updraft::DB>> opened = updraft::DB::Open(options);
  if (!opened.ok()) return opened.status();
  updraft::DB& db = **opened;

  updraft::WriteBatch batch;
  batch.Put("bird/albatross", "soars");
  batch.Put("bird/penguin", "swims");
  if (absl::Status status = db.Write(batch, {.sync = true}); !status.ok()) return status;

  const updraft::Snapshot before = db.GetSnapshot();
  if (absl::Status status = db.Delete("bird/penguin"); !status.ok()) return status;

  const absl::StatusOr<std::optional<std::string>> penguin = db.Get("bird/penguin");
  if (!penguin.ok()) return penguin.status();
  std::cout << "now: bird/penguin " << penguin->value_or("is gone") << '\n';

  updraft::Iterator it = db.NewIterator({.snapshot = before});
  for (it.Seek("bird/"); it.Valid(); it.Next()) {
    std::cout << "before: " << it.key() << ' ' << it.value() << '\n';
  }
  if (!it.status().ok()) return it.status();
  return db.Close();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: updraft-example FAST_DIR SLOW_DIR\n";
    return 2;
  }
  const absl::Status status = Run(argv[1], argv[2]);
  if (!status.ok()) std::cerr << status << '\n';
  return status.ok() ? 0 : 1;
}
