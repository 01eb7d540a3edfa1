// How the records of a flush or a compaction combine, and where they go.

#ifndef UPDRAFT_LSM_COMPACTION_RULE_H_
#define UPDRAFT_LSM_COMPACTION_RULE_H_

#include "base/key_order.h"
#include "lsm/cursor.h"
#include "lsm/marks.h"
#include "lsm/table_builder.h"

namespace updraft::lsm {

// The versions of the key at which a forward cursor stands, newest first.
class KeyVersions {
 public:
  explicit KeyVersions(Cursor& cursor) : cursor_(cursor) {}

  // Takes the cursor's current key.
  void Begin() {
    key_.assign(cursor_.record().key);
    valid_ = true;
  }

  std::string_view key() const { return key_; }
  bool Valid() const { return valid_; }
  const Record& record() const { return cursor_.record(); }
  void Next() {
    cursor_.Next();
    valid_ = cursor_.Valid() && base::CompareKeys(cursor_.record().key, key_) == 0;
  }

 private:
  Cursor& cursor_;
  std::string key_;
  bool valid_ = false;
};

class RecordSink {
 public:
  virtual ~RecordSink() = default;

  // To the output level.
  virtual absl::Status Add(const Record& record, const Annotation& annotation) = 0;
  // Back to the first input level, or the one that a sweep goes through, within the key range of
  // the inputs down to there.
  virtual absl::Status Keep(const Record& record, const Annotation& annotation) = 0;
};

// Serves one flush or compaction, on the thread that runs it.
class CompactionRule {
 public:
  virtual ~CompactionRule() = default;

  // Called before any record is read. It may add inputs.
  virtual absl::Status Begin(Cursors& /*inputs*/) { return absl::OkStatus(); }

  // Called for each key in order. It must step through all of the versions.
  virtual absl::Status Rewrite(KeyVersions& versions, RecordSink& sink) = 0;

  // Called after the last key. The change must lie within the claim.
  virtual MarkChange TakeMarkChange() { return {}; }

  // Called once the outputs are part of the tree.
  virtual void Installed() {}

  // It leaves out every record that a range deletion up to this sequence hides.
  virtual Sequence PurgedSequence() const { return 0; }

  // Whether a lone table that overlaps nothing may change level without being rewritten.
  virtual bool AllowsMove() const { return false; }
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_COMPACTION_RULE_H_
