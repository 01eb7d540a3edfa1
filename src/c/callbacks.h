// C functions, dressed as the C++ API's merge operator, compaction filter and log.

#ifndef UPDRAFT_C_CALLBACKS_H_
#define UPDRAFT_C_CALLBACKS_H_

#include <updraft/c.h>
#include <updraft/options.h>

#include <memory>
#include <string>
#include <utility>

namespace updraft::c {

// Owns the user's pointer. Making one cannot fail, so a setter does that first.
class Context {
 public:
  Context(void* pointer, updraft_release_fn release) : pointer_(pointer), release_(release) {}
  Context(Context&& other) noexcept
      : pointer_(other.pointer_), release_(std::exchange(other.release_, nullptr)) {}
  ~Context() {
    if (release_ != nullptr) release_(pointer_);
  }

  void* get() const { return pointer_; }

 private:
  void* pointer_;
  updraft_release_fn release_;
};

struct MergeFunctions {
  updraft_apply_fn apply;
  updraft_combine_fn combine;  // May be null.
  updraft_check_fn check;      // May be null.
};

std::shared_ptr<const MergeOperator> WrapMerge(std::string name, MergeFunctions functions,
                                               Context context);
std::shared_ptr<const CompactionFilter> WrapFilter(updraft_filter_fn filter, Context context);
decltype(Options::log) WrapLog(updraft_log_fn log, Context context);

}  // namespace updraft::c

#endif  // UPDRAFT_C_CALLBACKS_H_
