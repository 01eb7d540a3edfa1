#ifndef UPDRAFT_ENGINE_BUILT_INS_H_
#define UPDRAFT_ENGINE_BUILT_INS_H_

#include <updraft/merge_operator.h>

namespace updraft::engine {

// The built-in operator of that name, or null.
std::shared_ptr<const MergeOperator> FindBuiltInOperator(std::string_view name);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_BUILT_INS_H_
