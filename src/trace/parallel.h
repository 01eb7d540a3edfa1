#ifndef UPDRAFT_SRC_TRACE_PARALLEL_H_
#define UPDRAFT_SRC_TRACE_PARALLEL_H_

#include <functional>
#include <future>
#include <vector>

namespace updraft::trace {

// Calls `work` with each index below `count`, all at once, and one of them on this thread. An
// exception comes out when all have ended.
inline void RunInParallel(size_t count, const std::function<void(size_t index)>& work) {
  std::vector<std::future<void>> others;
  for (size_t index = 1; index < count; ++index) {
    others.push_back(std::async(std::launch::async, work, index));
  }
  work(0);
  for (std::future<void>& other : others) {
    other.get();
  }
}

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_PARALLEL_H_
