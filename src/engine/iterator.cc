#include <updraft/iterator.h>

#include "engine/query_tracer.h"
#include "engine/visible_records.h"

namespace updraft {

Iterator::Iterator(std::unique_ptr<engine::VisibleRecords> records,
                   std::unique_ptr<engine::TracedScan> trace)
    : records_(std::move(records)), trace_(std::move(trace)) {}
Iterator::Iterator(Iterator&& other) noexcept = default;
Iterator& Iterator::operator=(Iterator&& other) noexcept = default;
Iterator::~Iterator() = default;

// Where these two start depends on the bounds, so a trace gets the key that they found.
void Iterator::SeekToFirst() {
  records_->Seek({});
  if (trace_ != nullptr) trace_->Begin(trace::QueryType::kSeek, key(), Valid());
}

void Iterator::SeekToLast() {
  records_->SeekToLast();
  if (trace_ != nullptr) trace_->Begin(trace::QueryType::kSeekForPrev, key(), Valid());
}

// The target may lie in the iterator's own key, so it is traced first.
void Iterator::Seek(std::string_view target) {
  if (trace_ != nullptr) trace_->Begin(trace::QueryType::kSeek, target);
  records_->Seek(target);
  if (trace_ != nullptr) trace_->NoteMove(Valid());
}

void Iterator::SeekForPrev(std::string_view target) {
  if (trace_ != nullptr) trace_->Begin(trace::QueryType::kSeekForPrev, target);
  records_->SeekBefore(lsm::KeyAfter(target));
  if (trace_ != nullptr) trace_->NoteMove(Valid());
}

void Iterator::Next() {
  records_->Next();
  if (trace_ != nullptr) trace_->NoteMove(Valid());
}

void Iterator::Prev() {
  records_->Prev();
  if (trace_ != nullptr) trace_->NoteMove(Valid());
}

bool Iterator::Valid() const { return records_ != nullptr && records_->Valid(); }
std::string_view Iterator::key() const { return records_->key(); }
std::string_view Iterator::value() const { return records_->value(); }
absl::Status Iterator::status() const { return records_->status(); }

}  // namespace updraft
