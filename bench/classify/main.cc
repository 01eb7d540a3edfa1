// updraft-classify-bench [ACCESSES [RECORDS [FILE]]]: times the four classifiers on a Zipf log, and
// compares the hot sets with those of two caches. With FILE, it only writes the log, one key a
// line.

#include <chrono>
#include <cstdio>
#include <fstream>
#include <numeric>
#include <thread>

#include "bench/classify/caches.h"
#include "src/base/status.h"
#include "src/text/text.h"
#include "src/trace/classify/classifier.h"
#include "src/trace/parallel.h"
#include "src/trace/random.h"

namespace updraft::bench {
namespace {

constexpr size_t kRecordsPerHotRecord = 10;
// The caches settle long before this many accesses for each record, so they see only the log's end.
constexpr size_t kCachedAccessesPerRecord = 30;

// Zipf's law with exponent 1, over shuffled ids.
struct ZipfLog {
  ZipfLog(size_t accesses, size_t records) : odds(records), log(accesses) {
    for (size_t rank = 0; rank < records; ++rank) {
      odds[rank] = 1 / static_cast<double>(rank + 1);
    }
    const double total = std::reduce(odds.begin(), odds.end());
    for (double& share : odds) {
      share /= total;
    }
    perfect_hit_rate = std::reduce(odds.data(), odds.data() + top());
    trace::Random random(1);
    for (size_t left = records; left > 1; --left) {
      std::swap(odds[left - 1], odds[random.Below(left)]);
    }
    Draw();
  }

  size_t top() const { return odds.size() / kRecordsPerHotRecord; }

  // Walker's method: each id keeps a part of its column, and gives the rest to one other.
  void Draw() {
    struct Column {
      float kept = 0;
      KeyId other = 0;
    };
    std::vector<Column> columns(odds.size());
    std::vector<double> heights;
    std::array<std::vector<KeyId>, 2> by_height;
    auto& [low, high] = by_height;
    for (KeyId id = 0; id < odds.size(); ++id) {
      heights.push_back(odds[id] * static_cast<double>(odds.size()));
      columns[id] = {1, id};
      (heights[id] < 1 ? low : high).push_back(id);
    }
    while (!low.empty() && !high.empty()) {
      const KeyId taker = low.back();
      const KeyId giver = high.back();
      low.pop_back();
      columns[taker] = {static_cast<float>(heights[taker]), giver};
      heights[giver] -= 1 - heights[taker];
      if (heights[giver] >= 1) continue;
      high.pop_back();
      low.push_back(giver);
    }
    constexpr size_t kParts = 2;
    trace::RunInParallel(kParts, [&](size_t part) {
      trace::Random random(2, part);
      for (size_t i = log.size() * part / kParts; i < log.size() * (part + 1) / kParts; ++i) {
        const auto id = static_cast<KeyId>(random.Below(columns.size()));
        const std::array<KeyId, 2> choices = {columns[id].other, id};
        log[i] = choices[random.Fraction() < columns[id].kept ? 1 : 0];
      }
    });
  }

  std::vector<double> odds;  // By id.
  std::vector<KeyId> log;
  double perfect_hit_rate = 0;
};

double HitRateOf(const ZipfLog& zipf, const trace::Classification& result) {
  double hit_rate = 0;
  for (const trace::HotRecord& record : result.hot) {
    hit_rate += zipf.odds[record.id];
  }
  return hit_rate;
}

// As in the paper, sampling leaves out hits, but no miss.
template <typename Cache>
double HitRateOfCache(const ZipfLog& zipf, double sample_share) {
  Cache cache(zipf.odds.size(), zipf.top());
  trace::Random coin(3);
  const size_t accesses = std::min(zipf.log.size(), kCachedAccessesPerRecord * zipf.odds.size());
  for (const KeyId id : std::span(zipf.log).last(accesses)) {
    if (!cache.Holds(id) || coin.Fraction() < sample_share) cache.Access(id);
  }
  double hit_rate = 0;
  for (KeyId id = 0; id < zipf.odds.size(); ++id) {
    if (cache.Holds(id)) hit_rate += zipf.odds[id];
  }
  return hit_rate;
}

absl::Status TimeAlgorithms(const ZipfLog& zipf, trace::MemoryLog& log) {
  fmt::print("{:<18} {:>9} {:>15} {:>9}\n", "algorithm", "seconds", "accesses read", "hit rate");
  for (const bool forward : {true, false}) {
    for (const size_t threads : {1U, std::max(std::thread::hardware_concurrency(), 2U)}) {
      const trace::ClassifyOptions options{.top = zipf.top(), .threads = threads};
      const auto start = std::chrono::steady_clock::now();
      UPDRAFT_ASSIGN_OR_RETURN(
          const trace::Classification result,
          forward ? ClassifyForward(log, options) : ClassifyBackward(log, options));
      const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
      fmt::print(
          "{:<18} {:>9.3f} {:>15} {:>9}\n",
          fmt::format("{}{}", forward ? "forward" : "backward", threads > 1 ? "-parallel" : ""),
          time.count(), FormatCount(result.accesses_read), FormatPercent(HitRateOf(zipf, result)));
    }
  }
  return absl::OkStatus();
}

absl::Status CompareHitRates(const ZipfLog& zipf, trace::MemoryLog& log) {
  constexpr double kSampleShare = 0.1;
  fmt::print(
      "\nPoints lost against a perfect classifier, whose hit rate is {}:\n{:<34} {:>6} {:>6}\n",
      FormatPercent(zipf.perfect_hit_rate), "sampling", "100%", "10%");
  const auto print = [&zipf](std::string_view name, double all, double sampled) {
    fmt::print("{:<34} {:>6.2f} {:>6.2f}\n", name, 100 * (zipf.perfect_hit_rate - all),
               100 * (zipf.perfect_hit_rate - sampled));
  };
  for (const uint64_t slice : {10'000, 100'000, 1'000'000}) {
    trace::ClassifyOptions options{.top = zipf.top(), .slice_accesses = slice, .threads = 2};
    UPDRAFT_ASSIGN_OR_RETURN(const trace::Classification all, ClassifyBackward(log, options));
    options.sample_share = kSampleShare;
    UPDRAFT_ASSIGN_OR_RETURN(const trace::Classification sampled, ClassifyBackward(log, options));
    print(fmt::format("smoothing, slices of {}", FormatCount(slice)), HitRateOf(zipf, all),
          HitRateOf(zipf, sampled));
  }
  print("LRU-2", HitRateOfCache<Lru2>(zipf, 1), HitRateOfCache<Lru2>(zipf, kSampleShare));
  print("ARC", HitRateOfCache<Arc>(zipf, 1), HitRateOfCache<Arc>(zipf, kSampleShare));
  return absl::OkStatus();
}

absl::Status WriteKeyLines(const ZipfLog& zipf, const char* path) {
  std::ofstream file(path);
  std::string lines;
  for (const KeyId id : zipf.log) {
    lines += std::to_string(id);
    lines += '\n';
    if (lines.size() < kMiB) continue;
    file << lines;
    lines.clear();
  }
  file << lines;
  file.close();
  return file ? absl::OkStatus() : Invalid("cannot write {}", Quote(path));
}

absl::Status MeasureClassifiers(std::span<char*> arguments) {
  size_t accesses = 1'000'000'000;
  size_t records = 1'000'000;
  if (arguments.size() > 3)
    return Invalid("usage: updraft-classify-bench [ACCESSES [RECORDS [FILE]]]");
  if (!arguments.empty())
    UPDRAFT_RETURN_IF_ERROR(StoreInRange(ParseCount(arguments[0]), 1, uint64_t{1} << 36, accesses));
  if (arguments.size() > 1)
    UPDRAFT_RETURN_IF_ERROR(
        StoreInRange(ParseCount(arguments[1]), kRecordsPerHotRecord, uint64_t{1} << 30, records));
  const ZipfLog zipf(accesses, records);
  if (arguments.size() > 2) return WriteKeyLines(zipf, arguments[2]);

  fmt::print("{} accesses to {} records, of which a tenth are hot\n\n", FormatCount(accesses),
             FormatCount(records));
  trace::MemoryLog log(zipf.log, records);
  UPDRAFT_RETURN_IF_ERROR(TimeAlgorithms(zipf, log));
  return CompareHitRates(zipf, log);
}

}  // namespace
}  // namespace updraft::bench

int main(int argc, char** argv) {
  try {
    const absl::Status status = updraft::bench::MeasureClassifiers({argv + 1, argv + argc});
    if (status.ok()) return 0;
    std::fprintf(stderr, "updraft-classify-bench: %s\n", std::string(status.message()).c_str());
    return 2;
  } catch (const std::exception& error) {  // Out of memory, above all.
    std::fprintf(stderr, "updraft-classify-bench: %s\n", error.what());
    return 1;
  }
}
