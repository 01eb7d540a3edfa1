#include "bench/driver/experiment.h"

#include <algorithm>

#include "bench/driver/console.h"
#include "bench/driver/directory_meter.h"
#include "bench/driver/run.h"
#include "bench/driver/workspace.h"
#include "bench/workload/requests.h"
#include "bench/workload/script.h"
#include "bench/workload/values.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

// One thread writes the records in order, so that a record's number is its age.
absl::Status WriteRecords(const Setup& setup, Engine& engine, const Stopwatch& stopwatch,
                          ProgressLine& progress, uint64_t& written) {
  const Workload& workload = setup.workload;
  // A batch should be small beside any engine's memtable.
  const uint64_t batch_bytes =
      std::min({128 * kKiB, setup.settings.memory_bytes / 128, setup.settings.fast_bytes / 512});
  std::vector<Record> batch(
      std::max<uint64_t>(batch_bytes / std::max(workload.value.most_bytes(), kValueBytesMin), 1));
  const ValueCodec codec(workload.value);
  while (workload.is_prepared && written < workload.records) {
    UPDRAFT_RETURN_IF_ERROR(CheckInterrupt());
    batch.resize(std::min<uint64_t>(batch.size(), workload.records - written));
    for (size_t index = 0; index < batch.size(); ++index) {
      const uint64_t place = written + index;
      const auto loaded =
          workload.script ? workload.script->Loaded(place) : Script::LoadedRecord{place};
      WriteKey(workload, loaded.record, batch[index].key);
      codec.Write(batch[index].key, 0, batch[index].value, loaded.value_bytes);
    }
    UPDRAFT_RETURN_IF_ERROR(engine.PutBatch(batch));
    written += batch.size();
    progress.Update({stopwatch.Seconds(), written});
  }
  return absl::OkStatus();
}

absl::StatusOr<LoadResult> LoadPhase(const Setup& setup, const EngineKind& kind,
                                     const EngineSite& site) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto engine, kind.open(setup.settings, site));
  DirectoryMeter meter(site.fast_dir);
  ProgressLine progress(fmt::format("{} load", kind.name), setup.workload.records);
  const CpuSeconds cpu_before = MeasureCpu();
  const Stopwatch stopwatch;

  LoadResult result;
  absl::Status status = WriteRecords(setup, *engine, stopwatch, progress, result.total.operations);
  if (status.ok()) status = engine->Settle();
  result.total.seconds = stopwatch.Seconds();
  progress.Finish(result.total);
  UPDRAFT_RETURN_IF_ERROR(status);

  result.cpu_seconds = MeasureCpu().Since(cpu_before).Total();
  result.peak_fast_bytes = meter.PeakBytes();
  result.engine = engine->Report();
  UPDRAFT_RETURN_IF_ERROR(engine->Close());
  return result;
}

void SetMeasuring(const EngineSite& site, bool is_on) {
  site.slow.device->set_bypassed(!is_on);
  site.slow.meter->set_on(is_on);
  site.fast.meter->set_on(is_on);
}

absl::StatusOr<RunResult> RunPhase(const Setup& setup, const EngineKind& kind,
                                   const EngineSite& site, Workspace& workspace) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto engine, kind.open(setup.settings, site));
  UPDRAFT_RETURN_IF_ERROR(engine->Settle());
  UPDRAFT_RETURN_IF_ERROR(CheckInterrupt());
  RunPlan plan = {.label = fmt::format("{} run", kind.name), .fast_dir = site.fast_dir};
  if (kind.is_peer) plan.early_stop_seconds = setup.early_stop_seconds;
  UPDRAFT_ASSIGN_OR_RETURN(plan.earlier_runs, workspace.NoteRun());

  const bool traces_whole_run = !setup.settings.measures_trace_cost;
  if (traces_whole_run) UPDRAFT_RETURN_IF_ERROR(engine->StartTrace());
  if (!traces_whole_run && !kind.is_peer) plan.passing_trace = setup.settings.trace_file;
  const CpuSeconds cpu_before = MeasureCpu();
  SetMeasuring(site, true);
  absl::StatusOr<RunResult> result = RunClients(setup.workload, *engine, plan);
  SetMeasuring(site, false);
  if (!result.ok()) return result;

  result->cpu = MeasureCpu().Since(cpu_before);
  if (traces_whole_run) UPDRAFT_RETURN_IF_ERROR(engine->StopTrace());
  result->slow_reads = site.slow.device->traffic(Direction::kRead);
  result->slow_writes = site.slow.device->traffic(Direction::kWrite);
  result->fast_traffic = site.fast.meter->traffic();
  result->slow_traffic = site.slow.meter->traffic();
  result->engine = engine->Report();
  UPDRAFT_RETURN_IF_ERROR(engine->Close());
  return result;
}

}  // namespace

absl::StatusOr<EngineResult> MeasureEngine(const Setup& setup, const EngineKind& kind) {
  Workspace workspace(setup, kind.name);
  DeviceModel slow_device(setup.device, RealClock());
  slow_device.set_bypassed(true);
  TrafficMeter fast_meter;
  TrafficMeter slow_meter;
  const EngineSite site = {workspace.fast_dir(),
                           workspace.slow_dir(),
                           {nullptr, &fast_meter},
                           {&slow_device, &slow_meter}};

  EngineResult result = {.name = kind.name};
  if (setup.phases != Phases::kRun) {
    UPDRAFT_RETURN_IF_ERROR(workspace.Create());
    UPDRAFT_ASSIGN_OR_RETURN(result.load, LoadPhase(setup, kind, site));
    UPDRAFT_RETURN_IF_ERROR(workspace.NoteLoaded());
  }
  if (setup.phases != Phases::kLoad) {
    UPDRAFT_ASSIGN_OR_RETURN(result.run, RunPhase(setup, kind, site, workspace));
  }
  return result;
}

}  // namespace updraft::bench
