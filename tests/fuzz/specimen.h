#ifndef UPDRAFT_TESTS_FUZZ_SPECIMEN_H_
#define UPDRAFT_TESTS_FUZZ_SPECIMEN_H_

#include <updraft/options.h>

#include <memory>

#include "tests/support/memory_file_system.h"

namespace updraft::fuzz {

// A copy of a small database with tables on both tiers, two families, a range deletion, and writes
// that are only in the log.
std::shared_ptr<test::MemoryFileSystem> NewSpecimen();

Options OptionsOn(const std::shared_ptr<test::MemoryFileSystem>& disk);

// Opens, reads, writes and compacts whatever the disk holds. Any of that may fail.
void UseDatabase(const std::shared_ptr<test::MemoryFileSystem>& disk);

// What a repair makes of the disk must be sound.
void RepairDatabase(const std::shared_ptr<test::MemoryFileSystem>& disk);

}  // namespace updraft::fuzz

#endif  // UPDRAFT_TESTS_FUZZ_SPECIMEN_H_
