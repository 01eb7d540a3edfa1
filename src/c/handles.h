// What the opaque handles of <updraft/c.h> hold. For `failure`, see TryChange in boundary.h.

#ifndef UPDRAFT_C_HANDLES_H_
#define UPDRAFT_C_HANDLES_H_

#include <absl/status/status.h>
#include <updraft/c.h>
#include <updraft/db.h>

#include <memory>

// NOLINTBEGIN(readability-identifier-naming)

struct updraft_db {
  std::unique_ptr<updraft::DB> cpp;
};

struct updraft_family {
  updraft::Family cpp;
};

struct updraft_snapshot {
  updraft::Snapshot cpp;
};

struct updraft_options {
  updraft::Options cpp;
  absl::Status failure;
};

struct updraft_family_options {
  updraft::FamilyOptions cpp;
  absl::Status failure;
};

struct updraft_read_options {
  updraft::ReadOptions cpp;
  absl::Status failure;
};

struct updraft_batch {
  updraft::WriteBatch cpp;
  absl::Status failure;
};

struct updraft_iterator {
  updraft::Iterator cpp;
  absl::Status failure;
};

// NOLINTEND(readability-identifier-naming)

namespace updraft::c {

// Calls `body` with the family, or with nothing for the default one, so that it can pick between
// the two overloads of a C++ call.
template <typename Body>
auto InFamily(const updraft_family* family, Body body) {
  return family == nullptr ? body() : body(family->cpp);
}

template <typename Handle>
const Handle& OrDefaults(const Handle* options) {
  // Never destroyed, since other threads may still call while the program exits.
  static const Handle* const defaults = new Handle();
  return options == nullptr ? *defaults : *options;
}

}  // namespace updraft::c

#endif  // UPDRAFT_C_HANDLES_H_
