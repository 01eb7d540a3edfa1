#include "lsm/block.h"

#include <algorithm>

#include "base/coding.h"
#include "base/key_order.h"
#include "base/status.h"

namespace updraft::lsm {
namespace {

constexpr size_t kRestartInterval = 16;
constexpr int kSequenceShift = 4;
constexpr uint64_t kCopyBit = 8;
constexpr uint64_t kKindMask = 7;

}  // namespace

void BlockBuilder::Add(const Record& record) {
  UPDRAFT_CHECK(record.sequence <= kMaxSequence);
  size_t shared = 0;
  if (record_count_++ % kRestartInterval == 0) {
    restarts_.push_back(static_cast<uint32_t>(bytes_.size()));
  } else {
    shared = base::SharedPrefixBytes(last_key_, record.key);
  }
  const uint64_t tag = record.sequence << kSequenceShift | (record.is_copy ? kCopyBit : 0) |
                       static_cast<uint64_t>(record.kind);
  char header[4 * base::kMaxVarintBytes];
  char* end = base::StoreVarint(header, shared);
  end = base::StoreVarint(end, record.key.size() - shared);
  end = base::StoreVarint(end, record.value.size());
  end = base::StoreVarint(end, tag);
  bytes_.append(header, static_cast<size_t>(end - header));
  bytes_.append(record.key.substr(shared));
  bytes_.append(record.value);
  last_key_.assign(record.key);
}

std::string& BlockBuilder::Finish() {
  for (const uint32_t offset : restarts_) {
    base::AppendFixed(bytes_, offset);
  }
  base::AppendFixed(bytes_, static_cast<uint32_t>(restarts_.size()));
  return bytes_;
}

void BlockBuilder::Reset() {
  bytes_.clear();
  restarts_.clear();
  record_count_ = 0;
}

void BlockReader::Reset(std::string_view block) {
  malformed_ = false;
  if (block.size() < 4) return MarkMalformed();
  restart_count_ = base::LoadFixed<uint32_t>(block.data() + block.size() - 4);
  const size_t trailer_bytes = 4 * (restart_count_ + 1);
  if (restart_count_ == 0 || trailer_bytes >= block.size()) return MarkMalformed();
  records_ = block.substr(0, block.size() - trailer_bytes);
  restarts_ = records_.data() + records_.size();
  offset_ = records_.size();
}

void BlockReader::MarkMalformed() {
  malformed_ = true;
  records_ = {};
  restart_count_ = 0;
  offset_ = 0;
}

size_t BlockReader::RestartOffset(size_t restart) const {
  return base::LoadFixed<uint32_t>(restarts_ + 4 * restart);
}

template <typename Predicate>
size_t BlockReader::LastRestartWhere(const Predicate& holds) {
  size_t low = 0;
  size_t high = restart_count_;
  while (high - low > 1) {
    const size_t middle = low + (high - low) / 2;
    (holds(middle) ? low : high) = middle;
  }
  return low;
}

void BlockReader::StartAt(size_t restart) {
  if (malformed_) return;
  if (RestartOffset(restart) >= records_.size()) return MarkMalformed();
  record_.key = {};
  ParseAt(RestartOffset(restart));
}

void BlockReader::ParseAt(size_t offset) {
  offset_ = offset;
  if (!Valid()) return;
  base::Decoder decoder(records_.substr(offset));
  const uint64_t shared = decoder.Varint();
  const uint64_t unshared = decoder.Varint();
  const uint64_t value_bytes = decoder.Varint();
  const uint64_t tag = decoder.Varint();
  const std::string_view key_tail = decoder.Bytes(unshared);
  record_.value = decoder.Bytes(value_bytes);
  record_.kind = static_cast<Kind>(tag & kKindMask);
  if (!decoder.ok() || shared > record_.key.size() || record_.kind > kLastKind) {
    return MarkMalformed();
  }
  if (key_buffer_.size() < shared + unshared) key_buffer_.resize(shared + unshared);
  std::copy(key_tail.begin(), key_tail.end(), key_buffer_.data() + shared);
  record_.key = {key_buffer_.data(), shared + unshared};
  record_.sequence = tag >> kSequenceShift;
  record_.is_copy = (tag & kCopyBit) != 0;
  next_offset_ = records_.size() - decoder.rest().size();
}

void BlockReader::Seek(std::string_view key) {
  StartAt(LastRestartWhere([&](size_t restart) {
    StartAt(restart);
    return Valid() && base::CompareKeys(record_.key, key) < 0;
  }));
  while (Valid() && base::CompareKeys(record_.key, key) < 0) {
    Next();
  }
}

void BlockReader::SeekBefore(std::string_view key) {
  Seek(key);
  MoveBefore(offset_);
}

void BlockReader::MoveBefore(size_t offset) {
  if (offset == 0) return ParseAt(records_.size());
  StartAt(LastRestartWhere([&](size_t restart) { return RestartOffset(restart) < offset; }));
  while (Valid() && next_offset_ < offset) {
    Next();
  }
  if (next_offset_ != offset) MarkMalformed();
}

}  // namespace updraft::lsm
