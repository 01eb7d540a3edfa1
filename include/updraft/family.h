// Column families: separate key spaces that share the log, the memory limit and the fast budget.

#ifndef UPDRAFT_FAMILY_H_
#define UPDRAFT_FAMILY_H_

#include <updraft/compaction_filter.h>
#include <updraft/merge_operator.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

namespace updraft {

namespace engine {
class FamilyAccess;
}

// A name is 1 to kMaxFamilyNameBytes printable ASCII characters.
inline constexpr std::string_view kDefaultFamilyName = "default";
inline constexpr size_t kMaxFamilyNameBytes = 255;
inline constexpr size_t kMaxFamilies = 1024;

// Where a family's records belong. It has no effect with one tier, and may change between openings.
enum class Placement {
  kAutomatic,  // New and hot records on the fast tier, and the rest on the slow one.
  kFast,       // Ahead of all other families. Only what does not fit the budget goes down.
  kSlow,       // New records pass through the fast tier, and reads never bring them back.
};

struct FamilyOptions {
  // Without one, merges are refused, and so are reads of keys whose operands are not yet applied.
  std::shared_ptr<const MergeOperator> merge_operator;
  std::shared_ptr<const CompactionFilter> compaction_filter;
  Placement placement = Placement::kAutomatic;
};

// Names one family of one database, also after that is reopened. It owns nothing. Once the family
// is dropped, calls with it return NotFound. Another database returns InvalidArgument.
class Family {
 public:
  bool operator==(const Family&) const = default;

 private:
  friend class engine::FamilyAccess;
  Family(uint64_t database, uint64_t id) : database_(database), id_(id) {}

  uint64_t database_;
  uint64_t id_;
};

}  // namespace updraft

#endif  // UPDRAFT_FAMILY_H_
