#ifndef UPDRAFT_SRC_LSM_CURSOR_UP_TO_H_
#define UPDRAFT_SRC_LSM_CURSOR_UP_TO_H_

#include <memory>
#include <string>
#include <utility>

#include "lsm/cursor.h"

namespace updraft::lsm {

// An input of a rewrite that ends early: the records of `source` before `end`.
class CursorUpTo final : public OnePassCursor {
 public:
  CursorUpTo(std::unique_ptr<Cursor> source, std::string end)
      : source_(std::move(source)), end_(std::move(end)) {}

  void Next() override {
    std::exchange(has_begun_, true) ? source_->Next() : source_->Seek({});
    if (!source_->status().ok()) return Fail(source_->status());
    Show(source_->Valid() && source_->record().key < end_ ? &source_->record() : nullptr);
  }

 private:
  const std::unique_ptr<Cursor> source_;
  const std::string end_;
  bool has_begun_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_CURSOR_UP_TO_H_
