#include "lsm/merging_cursor.h"

#include <utility>

#include "base/key_order.h"

namespace updraft::lsm {
namespace {

class MergingCursor final : public Cursor {
 public:
  explicit MergingCursor(Cursors children) : children_(std::move(children)) {}

  void Seek(std::string_view key) override {
    Restart(true, [key](Cursor& child) { child.Seek(key); });
  }
  void SeekBefore(std::string_view key) override {
    Restart(false, [key](Cursor& child) { child.SeekBefore(key); });
  }
  void SeekToLast() override {
    Restart(false, [](Cursor& child) { child.SeekToLast(); });
  }

  void Next() override {
    UPDRAFT_CHECK(forward_);
    heap_.front().cursor->Next();
    AfterTopMoved();
  }
  void Prev() override {
    UPDRAFT_CHECK(!forward_);
    heap_.front().cursor->Prev();
    AfterTopMoved();
  }

 private:
  struct Child {
    Cursor* cursor;
    size_t position;
  };

  template <typename Position>
  void Restart(bool forward, const Position& position) {
    forward_ = forward;
    heap_.clear();
    for (size_t i = 0; i < children_.size(); ++i) {
      Cursor& child = *children_[i];
      position(child);
      if (!child.status().ok()) return Fail(child.status());
      if (child.Valid()) heap_.push_back({&child, i});
    }
    for (size_t i = heap_.size() / 2; i-- > 0;) {
      SiftDown(i);
    }
    runner_up_ = 0;
    ShowTop();
  }

  void AfterTopMoved() {
    const Cursor& top = *heap_.front().cursor;
    if (!top.Valid()) {
      if (!top.status().ok()) return Fail(top.status());
      heap_.front() = heap_.back();
      heap_.pop_back();
      runner_up_ = 0;
    }
    if (heap_.size() < 2) return ShowTop();
    if (runner_up_ == 0) runner_up_ = heap_.size() > 2 && ComesFirst(heap_[2], heap_[1]) ? 2 : 1;
    if (!ComesFirst(heap_.front(), heap_[runner_up_])) {
      std::swap(heap_.front(), heap_[runner_up_]);
      SiftDown(std::exchange(runner_up_, 0));
    }
    ShowTop();
  }

  void ShowTop() { Show(heap_.empty() ? nullptr : &heap_.front().cursor->record()); }

  void SiftDown(size_t parent) {
    for (size_t child = 2 * parent + 1; child < heap_.size(); child = 2 * parent + 1) {
      if (child + 1 < heap_.size() && ComesFirst(heap_[child + 1], heap_[child])) ++child;
      if (ComesFirst(heap_[parent], heap_[child])) return;
      std::swap(heap_[parent], heap_[child]);
      parent = child;
    }
  }

  bool ComesFirst(const Child& a, const Child& b) const { return IsEarlier(a, b) == forward_; }

  static bool IsEarlier(const Child& a, const Child& b) {
    const Record& left = a.cursor->record();
    const Record& right = b.cursor->record();
    if (const int order = base::CompareKeys(left.key, right.key); order != 0) return order < 0;
    if (left.sequence != right.sequence) return left.sequence > right.sequence;
    return a.position < b.position;
  }

  const Cursors children_;
  std::vector<Child> heap_;  // The valid children, with the one to show on top.
  // The better of the top's two children, or 0 if unknown. One large run often stays on top for
  // long.
  size_t runner_up_ = 0;
  bool forward_ = true;
};

}  // namespace

std::unique_ptr<Cursor> Merge(Cursors children) {
  if (children.size() == 1) return std::move(children.front());
  return std::make_unique<MergingCursor>(std::move(children));
}

}  // namespace updraft::lsm
