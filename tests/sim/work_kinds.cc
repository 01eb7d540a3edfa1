#include "tests/sim/work_kinds.h"

#include <optional>

#include "tests/support/compaction_message.h"
#include "tier/sizing.h"

namespace updraft::sim {

std::vector<std::string> WorkKinds::All() {
  return {"checkpoint",
          "demotion",
          "flush",
          "heat",
          "log on the slow tier",
          "manifest on the slow tier",
          "manifest rollover",
          "promotion by compaction",
          "promotion by flush",
          "promotion by scan",
          "push",
          "recovery",
          "retention",
          "rewrite in place",
          "spill",
          "sweep",
          "sweep through",
          "write"};
}

void WorkKinds::NoteChange(const Path& path) {
  if (path.filename() == "MANIFEST.new") Add("manifest rollover");
  if (path.extension() == ".manifest") Add("manifest on the slow tier");
  if (path.extension() == ".heat") Add("heat");
  if (path.extension() == ".log" && path.parent_path() == "/slow") Add("log on the slow tier");
}

void WorkKinds::NoteMessage(std::string_view message, bool is_tiered) {
  if (message.starts_with("flushed")) Add("flush");
  const auto compaction = test::LoggedCompaction::From(message);
  if (!compaction) return;
  const auto [from, to] = *compaction;
  if (from == to) {
    Add("rewrite in place");
  } else if (from == 0) {
    Add(is_tiered && compaction->is_sweep_through() ? "sweep through" : "sweep");
  } else {
    Add(from == tier::kLastFastLevel ? "demotion" : "push");
  }
}

void WorkKinds::NoteStats(const Stats& before, const Stats& after) {
  if (after.spills > before.spills) Add("spill");
  if (after.retained.records > before.retained.records) Add("retention");
  if (after.promoted_by_flush.records > before.promoted_by_flush.records) Add("promotion by flush");
  if (after.promoted_by_scan.records > before.promoted_by_scan.records) Add("promotion by scan");
  if (after.promoted_by_compaction.records > before.promoted_by_compaction.records) {
    Add("promotion by compaction");
  }
}

}  // namespace updraft::sim
