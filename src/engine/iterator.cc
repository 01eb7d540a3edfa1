#include <updraft/iterator.h>

#include "engine/visible_records.h"

namespace updraft {

Iterator::Iterator(std::unique_ptr<engine::VisibleRecords> records)
    : records_(std::move(records)) {}
Iterator::Iterator(Iterator&& other) noexcept = default;
Iterator& Iterator::operator=(Iterator&& other) noexcept = default;
Iterator::~Iterator() = default;

void Iterator::SeekToFirst() { records_->Seek({}); }
void Iterator::SeekToLast() { records_->SeekToLast(); }
void Iterator::Seek(std::string_view target) { records_->Seek(target); }
void Iterator::SeekForPrev(std::string_view target) { records_->SeekBefore(lsm::KeyAfter(target)); }
void Iterator::Next() { records_->Next(); }
void Iterator::Prev() { records_->Prev(); }

bool Iterator::Valid() const { return records_ != nullptr && records_->Valid(); }
std::string_view Iterator::key() const { return records_->key(); }
std::string_view Iterator::value() const { return records_->value(); }
absl::Status Iterator::status() const { return records_->status(); }

}  // namespace updraft
