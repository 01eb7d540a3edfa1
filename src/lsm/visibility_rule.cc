#include "lsm/visibility_rule.h"

#include <algorithm>

namespace updraft::lsm {

bool Visibility::MustKeep(const Record& record) {
  const size_t stripe =
      std::lower_bound(snapshots_.begin(), snapshots_.end(), record.sequence) - snapshots_.begin();
  if (stripe == last_stripe_) return false;
  last_stripe_ = stripe;
  const bool hides_nothing =
      record.kind == Kind::kDelete && stripe == 0 && deeper_ && !deeper_->Contains(record.key);
  return !hides_nothing;
}

absl::Status VisibilityRule::Rewrite(KeyVersions& versions, RecordSink& sink) {
  for (visibility_.BeginKey(); versions.Valid(); versions.Next()) {
    const Record& record = versions.record();
    if (visibility_.MustKeep(record)) UPDRAFT_RETURN_IF_ERROR(sink.Add(record, {}));
  }
  return absl::OkStatus();
}

}  // namespace updraft::lsm
