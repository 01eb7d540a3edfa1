#ifndef UPDRAFT_ENGINE_RANGE_SIZE_H_
#define UPDRAFT_ENGINE_RANGE_SIZE_H_

#include <updraft/stats.h>

#include "engine/read_view.h"

namespace updraft::engine {

// It reads no block, only indexes.
absl::StatusOr<RangeSize> SizeOfRange(const ReadView& view, std::string_view begin,
                                      std::optional<std::string_view> end);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_RANGE_SIZE_H_
