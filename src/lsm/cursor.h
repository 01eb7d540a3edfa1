#ifndef UPDRAFT_LSM_CURSOR_H_
#define UPDRAFT_LSM_CURSOR_H_

#include <memory>
#include <vector>

#include "base/status.h"
#include "lsm/record.h"

namespace updraft::lsm {

// Walks records in order. Not thread-safe.
//
// The last seek fixes the direction: Next may follow only Seek, and Prev only SeekBefore or
// SeekToLast. To turn round, seek again. This keeps merging right when one version exists twice.
class Cursor {
 public:
  Cursor() = default;
  Cursor(const Cursor&) = delete;
  Cursor& operator=(const Cursor&) = delete;
  virtual ~Cursor() = default;

  // To the newest version of the first key at or after `key`. The empty key is the least.
  virtual void Seek(std::string_view key) = 0;
  virtual void Next() = 0;

  // To the oldest version of the last key before `key`.
  virtual void SeekBefore(std::string_view key) = 0;
  virtual void SeekToLast() = 0;
  virtual void Prev() = 0;

  bool Valid() const { return record_ != nullptr; }
  // Good until the cursor moves.
  const Record& record() const { return *record_; }
  // After an error the cursor is invalid, and must not be moved again.
  const absl::Status& status() const { return status_; }

 protected:
  void Show(const Record* record) { record_ = record; }
  void Fail(absl::Status status) {
    record_ = nullptr;
    status_ = std::move(status);
  }

 private:
  const Record* record_ = nullptr;
  absl::Status status_;
};

// For an input of a rewrite, which seeks to the start once and then goes forward.
class OnePassCursor : public Cursor {
 public:
  void Seek(std::string_view key) final {
    UPDRAFT_CHECK(key.empty());
    Next();
  }
  void SeekBefore(std::string_view /*key*/) final { Prev(); }
  void SeekToLast() final { Prev(); }
  void Prev() final { Fail(absl::UnimplementedError("this cursor goes only forward")); }
};

using Cursors = std::vector<std::unique_ptr<Cursor>>;

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_CURSOR_H_
