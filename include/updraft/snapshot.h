#ifndef UPDRAFT_SNAPSHOT_H_
#define UPDRAFT_SNAPSHOT_H_

#include <memory>

namespace updraft {

namespace engine {
class SnapshotList;
}

// A fixed state of one database, held until the last copy of the handle is destroyed. It may
// outlive the database. A default-constructed handle stands for the latest state.
class Snapshot {
 public:
  Snapshot() = default;

 private:
  friend class engine::SnapshotList;
  struct State;

  std::shared_ptr<const State> state_;
};

}  // namespace updraft

#endif  // UPDRAFT_SNAPSHOT_H_
