#ifndef UPDRAFT_ENGINE_BATCH_CHECK_H_
#define UPDRAFT_ENGINE_BATCH_CHECK_H_

#include "engine/batch_format.h"
#include "engine/read_view.h"

namespace updraft::engine {

absl::Status DroppedFamilyError();
absl::Status ForeignFamilyError();

// Why the database with that token must refuse the batch, if it must. A family may still be dropped
// before the batch is committed, which is as if the batch had come first.
absl::Status CheckBatch(const WriteBatch& batch, uint64_t database, const Views& views);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_BATCH_CHECK_H_
