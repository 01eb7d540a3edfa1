// The options of databases, families and reads.

#include <algorithm>
#include <chrono>
#include <new>

#include "base/status.h"
#include "c/boundary.h"
#include "c/callbacks.h"
#include "c/handles.h"

namespace updraft::c {
namespace {

absl::StatusOr<Placement> ToPlacement(int placement) {
  switch (placement) {
    case UPDRAFT_PLACEMENT_AUTOMATIC:
      return Placement::kAutomatic;
    case UPDRAFT_PLACEMENT_FAST:
      return Placement::kFast;
    case UPDRAFT_PLACEMENT_SLOW:
      return Placement::kSlow;
    default:
      return UnknownConstant("placement", placement);
  }
}

void SetFamily(Options& options, const char* name, const FamilyOptions& family) {
  if (name != kDefaultFamilyName) {
    options.families[name] = family;
    return;
  }
  options.merge_operator = family.merge_operator;
  options.compaction_filter = family.compaction_filter;
  options.placement = family.placement;
}

}  // namespace

extern "C" {

updraft_family_options* updraft_family_options_new() {
  return new (std::nothrow) updraft_family_options();
}

void updraft_family_options_free(updraft_family_options* options) { delete options; }

void updraft_family_options_set_placement(updraft_family_options* options, int placement) {
  TryChange(options, {}, [&]() -> absl::Status {
    UPDRAFT_ASSIGN_OR_RETURN(options->cpp.placement, ToPlacement(placement));
    return absl::OkStatus();
  });
}

void updraft_family_options_set_merge_add_uint64(updraft_family_options* options) {
  Change(options, {}, [&] { options->cpp.merge_operator = AddUint64Operator(); });
}

void updraft_family_options_set_merge_append(updraft_family_options* options, const char* separator,
                                             size_t separator_size) {
  Change(options, {{"separator", separator, separator_size}},
         [&] { options->cpp.merge_operator = AppendOperator({separator, separator_size}); });
}

void updraft_family_options_set_merge(updraft_family_options* options, const char* name,
                                      updraft_apply_fn apply, updraft_combine_fn combine,
                                      updraft_check_fn check, void* context,
                                      updraft_release_fn release) {
  Context owned(context, release);
  Change(options, {{"name", name}, {"apply", apply}}, [&] {
    options->cpp.merge_operator = WrapMerge(name, {apply, combine, check}, std::move(owned));
  });
}

void updraft_family_options_set_expiry(updraft_family_options* options, uint64_t age_millis) {
  // A huge age must not wrap to a negative one, which would remove every record.
  const std::chrono::milliseconds age(std::min<uint64_t>(age_millis, INT64_MAX));
  Change(options, {}, [&] { options->cpp.compaction_filter = ExpireAfter(age); });
}

void updraft_family_options_set_filter(updraft_family_options* options, updraft_filter_fn filter,
                                       void* context, updraft_release_fn release) {
  Context owned(context, release);
  Change(options, {{"filter", filter}},
         [&] { options->cpp.compaction_filter = WrapFilter(filter, std::move(owned)); });
}

updraft_options* updraft_options_new() { return new (std::nothrow) updraft_options(); }

updraft_error* updraft_options_read_stored(const char* fast_dir, updraft_options** options) {
  SetIfWanted(options, nullptr);
  return Call({{"fast_dir", fast_dir}, {"options", options}}, [&]() -> absl::Status {
    UPDRAFT_ASSIGN_OR_RETURN(Options stored, ReadStoredOptions(fast_dir));
    *options = new updraft_options{std::move(stored)};
    return absl::OkStatus();
  });
}

void updraft_options_free(updraft_options* options) { delete options; }

void updraft_options_set_fast_dir(updraft_options* options, const char* path) {
  Change(options, {{"the fast directory", path}}, [&] { options->cpp.fast_dir = path; });
}

void updraft_options_set_slow_dir(updraft_options* options, const char* path) {
  Change(options, {{"the slow directory", path}}, [&] { options->cpp.slow_dir = path; });
}

void updraft_options_set_fast_bytes(updraft_options* options, uint64_t bytes) {
  if (options != nullptr) options->cpp.fast_bytes = bytes;
}

void updraft_options_set_memory_bytes(updraft_options* options, uint64_t bytes) {
  if (options != nullptr) options->cpp.memory_bytes = bytes;
}

void updraft_options_set_direct_io(updraft_options* options, bool direct_io) {
  if (options != nullptr) options->cpp.direct_io = direct_io;
}

void updraft_options_set_create_if_missing(updraft_options* options, bool create_if_missing) {
  if (options != nullptr) options->cpp.create_if_missing = create_if_missing;
}

void updraft_options_set_read_only(updraft_options* options, bool read_only) {
  if (options != nullptr) options->cpp.read_only = read_only;
}

void updraft_options_set_family(updraft_options* options, const char* name,
                                const updraft_family_options* family_options) {
  TryChange(options, {{"the family's name", name}}, [&] {
    const updraft_family_options& family = OrDefaults(family_options);
    SetFamily(options->cpp, name, family.cpp);
    return family.failure;
  });
}

void updraft_options_set_log(updraft_options* options, updraft_log_fn log, void* context,
                             updraft_release_fn release) {
  Context owned(context, release);
  Change(options, {}, [&] { options->cpp.log = WrapLog(log, std::move(owned)); });
}

updraft_read_options* updraft_read_options_new() {
  return new (std::nothrow) updraft_read_options();
}

void updraft_read_options_free(updraft_read_options* options) { delete options; }

void updraft_read_options_set_snapshot(updraft_read_options* options,
                                       const updraft_snapshot* snapshot) {
  Change(options, {}, [&] { options->cpp.snapshot = OrDefaults(snapshot).cpp; });
}

void updraft_read_options_set_leave_heat(updraft_read_options* options, bool leave_heat) {
  if (options != nullptr) options->cpp.leave_heat = leave_heat;
}

void updraft_read_options_set_lower_bound(updraft_read_options* options, const char* key,
                                          size_t key_size) {
  Change(options, {{"the lower bound", key, key_size}},
         [&] { options->cpp.lower_bound = OptionalBytes(key, key_size); });
}

void updraft_read_options_set_upper_bound(updraft_read_options* options, const char* key,
                                          size_t key_size) {
  Change(options, {{"the upper bound", key, key_size}},
         [&] { options->cpp.upper_bound = OptionalBytes(key, key_size); });
}

void updraft_read_options_set_prefix(updraft_read_options* options, const char* prefix,
                                     size_t prefix_size) {
  Change(options, {{"prefix", prefix, prefix_size}},
         [&] { options->cpp.prefix = std::string_view(prefix, prefix_size); });
}

void updraft_read_options_set_readahead_bytes(updraft_read_options* options, size_t bytes) {
  if (options != nullptr) options->cpp.readahead_bytes = bytes;
}

}  // extern "C"
}  // namespace updraft::c
