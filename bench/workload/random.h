#ifndef UPDRAFT_BENCH_WORKLOAD_RANDOM_H_
#define UPDRAFT_BENCH_WORKLOAD_RANDOM_H_

#include <cstdint>
#include <string_view>

#include "src/trace/random.h"

namespace updraft::bench {

using trace::Random;

// 64-bit FNV-1a. Unlike std::hash it is the same in every build, as data kept on disk needs.
inline uint64_t Fnv1a(std::string_view bytes) {
  uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) {
    hash = (hash ^ static_cast<uint8_t>(byte)) * 1099511628211;
  }
  return hash;
}

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_RANDOM_H_
