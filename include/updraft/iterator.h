#ifndef UPDRAFT_ITERATOR_H_
#define UPDRAFT_ITERATOR_H_

#include <absl/status/status.h>

#include <memory>
#include <string_view>

namespace updraft {

namespace engine {
class TracedScan;
class VisibleRecords;
}  // namespace engine

// Walks one fixed state of a family in bytewise key order, as if it held only the keys within the
// bounds of its ReadOptions. It starts unpositioned. Used by one thread at a time. It may outlive
// the database, and may then stop with an error.
//
// A seek with up to 256 records after it makes their range hot, as a Get does a record.
//
// It keeps the files and memtables of its state. While they fill the fast budget, new tables go to
// the slow tier.
class Iterator {
 public:
  Iterator(Iterator&& other) noexcept;
  Iterator& operator=(Iterator&& other) noexcept;
  ~Iterator();

  void SeekToFirst();
  void SeekToLast();
  void Seek(std::string_view target);         // To the first key at or after `target`.
  void SeekForPrev(std::string_view target);  // To the last key at or before `target`.
  // These two do nothing unless Valid().
  void Next();
  void Prev();

  // False at either end and after an error: check status() when a loop ends.
  bool Valid() const;
  // Good until the iterator moves. Empty unless Valid().
  std::string_view key() const;
  std::string_view value() const;
  // The first error. An iterator that has failed stays invalid.
  absl::Status status() const;

 private:
  friend class DB;
  Iterator(std::unique_ptr<engine::VisibleRecords> records,
           std::unique_ptr<engine::TracedScan> trace);

  std::unique_ptr<engine::VisibleRecords> records_;
  std::unique_ptr<engine::TracedScan> trace_;  // Null unless it was made during a trace.
};

}  // namespace updraft

#endif  // UPDRAFT_ITERATOR_H_
