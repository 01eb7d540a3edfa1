#ifndef UPDRAFT_BENCH_ENGINES_UPDRAFT_ENGINE_H_
#define UPDRAFT_BENCH_ENGINES_UPDRAFT_ENGINE_H_

#include "bench/engines/engine.h"

namespace updraft::bench {

OpenedEngine OpenUpdraft(const EngineSettings& settings, const EngineSite& site);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_UPDRAFT_ENGINE_H_
