// A block of records with prefix-compressed keys.
//
//   block:  | record... | restart offset:4... | restart count:4 |
//   record: | shared | unshared | value bytes | tag | the key's unshared bytes | value |
//
// The first four fields are varints, and tag = sequence << 4 | is_copy << 3 | kind. Every 16th
// record is a restart: it shares nothing with the key before it, so a search can begin there.

#ifndef UPDRAFT_LSM_BLOCK_H_
#define UPDRAFT_LSM_BLOCK_H_

#include <string>
#include <vector>

#include "lsm/record.h"

namespace updraft::lsm {

class BlockBuilder {
 public:
  // Records must arrive in order.
  void Add(const Record& record);

  // The block's bytes, which the caller may add to. Good until Reset.
  std::string& Finish();
  void Reset();

  bool empty() const { return record_count_ == 0; }
  size_t bytes() const { return bytes_.size(); }
  // Survives Reset.
  std::string_view last_key() const { return last_key_; }

 private:
  std::string bytes_;
  std::vector<uint32_t> restarts_;
  std::string last_key_;
  size_t record_count_ = 0;
};

// Walks a block whose bytes are not trusted. Malformed bytes make it invalid and set malformed().
// It may turn round at any time.
class BlockReader {
 public:
  // The bytes must stay until the next Reset. Leaves the reader invalid.
  void Reset(std::string_view block);

  void Seek(std::string_view key);
  void SeekToFirst() { StartAt(0); }
  void Next() { ParseAt(next_offset_); }
  void SeekBefore(std::string_view key);
  void SeekToLast() { MoveBefore(records_.size()); }
  void Prev() { MoveBefore(offset_); }

  bool Valid() const { return offset_ < records_.size(); }
  bool malformed() const { return malformed_; }
  Record& record() { return record_; }

 private:
  size_t RestartOffset(size_t restart) const;
  // The last restart of which `holds` is true, or 0. It must be true of a prefix of them.
  template <typename Predicate>
  size_t LastRestartWhere(const Predicate& holds);
  void StartAt(size_t restart);
  void ParseAt(size_t offset);
  void MoveBefore(size_t offset);
  void MarkMalformed();

  std::string_view records_;
  const char* restarts_ = nullptr;
  size_t restart_count_ = 0;
  size_t offset_ = 0;
  size_t next_offset_ = 0;
  bool malformed_ = false;
  std::string key_buffer_;  // Only grows. The key is a prefix of it.
  Record record_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_BLOCK_H_
