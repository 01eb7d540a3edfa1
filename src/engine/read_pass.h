#ifndef UPDRAFT_SRC_ENGINE_READ_PASS_H_
#define UPDRAFT_SRC_ENGINE_READ_PASS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/read_pool.h"
#include "engine/read_view.h"
#include "lsm/block_fetcher.h"
#include "lsm/key_lookup.h"

namespace updraft::engine {

// The read of one key.
struct KeyRead {
  lsm::KeyLookup lookup;
  size_t operands_above_slow_tier = 0;
  bool is_from_record_cache = false;
};

// Takes some reads of one view through its parts, all of them together: memtables, the record
// cache, fast levels, the promotion cache, slow levels. Not thread-safe.
//
// It lets go of the view before it reads from the slow tier. That may take long, and the view would
// keep dead tables on the fast tier meanwhile.
class ReadPass {
 public:
  struct Manner {
    bool leaves_heat = true;
    bool fills_cache = true;
    bool tries_record_cache = true;
    bool makes_hot = false;  // At once, whatever was read before.
  };

  ReadPass(Views::Loan& loan, Manner manner, base::ReadPool& pool);

  // The value that it finds goes to `value`.
  KeyRead Begin(std::string_view key, std::string& value) const {
    return {{key, sequence(), deletions_.newest == 0 ? 0 : FloorOf(key), value}};
  }

  // Only once.
  void Search(std::span<KeyRead> reads);

  tier::FamilyState& family() const { return *view_->family; }
  const lsm::Memtable& active_memtable() const { return *view_->active; }
  lsm::Sequence sequence() const { return loan_.sequence; }
  uint64_t version_serial() const { return version_serial_; }
  const Manner& manner() const { return manner_; }

 private:
  lsm::Sequence FloorOf(std::string_view key) const;
  void SearchMemory(KeyRead& read) const;
  void SearchTables(std::span<KeyRead> reads);
  void SearchRuns(lsm::Runs runs, std::span<KeyRead> reads);

  Views::Loan& loan_;
  const ReadView* view_;
  std::optional<ReadView> view_without_tables_;
  const uint64_t version_serial_;
  Manner manner_;
  lsm::RecordCache::Deletions deletions_;
  base::ReadPool& pool_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_READ_PASS_H_
