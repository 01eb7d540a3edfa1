#include "bench/workload/requests.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <numeric>
#include <thread>

#include "bench/workload/script.h"
#include "bench/workload/stages.h"

namespace updraft::bench {
namespace {

class ScriptedRequests final : public RequestSource {
 public:
  explicit ScriptedRequests(const Workload& workload) : workload_(workload) {}

  Request Next(uint64_t ticket) override {
    Random random(workload_.seed, ticket);
    return workload_.script->Next(ticket, random);
  }

 private:
  const Workload& workload_;
};

class GeneratedRequests final : public RequestSource {
 public:
  explicit GeneratedRequests(const Workload& workload)
      : workload_(workload),
        total_weight_(std::reduce(workload.weights.values.begin(), workload.weights.values.end())),
        hot_records_(Scale(workload.records, workload.hot_record_share)),
        scrambled_records_(workload.records + 1 +
                           Scale(2 * workload.operations, workload.weights[Operation::kInsert])),
        inserts_(workload.records),
        scatter_(workload.records, workload.seed),
        exact_zipf_(workload.records),
        latest_zipf_(std::max<uint64_t>(workload.records - 1, 1)),
        scan_records_(workload.scan_records) {}

  Request Next(uint64_t ticket) override {
    Random random(workload_.seed, ticket);
    const Operation operation = ChooseOperation(random);
    if (operation == Operation::kInsert) return {operation, inserts_.Begin()};
    if (operation == Operation::kGets || operation == Operation::kMultiGet) {
      Request request{.operation = operation, .batch = std::vector<uint64_t>(kBatchRecords)};
      std::generate(request.batch.begin(), request.batch.end(),
                    [&] { return ChooseRecord(ticket, random); });
      return request;
    }
    const uint64_t record = ChooseRecord(ticket, random);
    return {operation, record, operation == Operation::kScan ? scan_records_.Draw(random) : 0};
  }

  void FinishInsert(uint64_t record) override { inserts_.Finish(record); }

 private:
  // YCSB draws its zipfian ranks over this many items, however many records there are.
  static constexpr uint64_t kScrambledItems = 10'000'000'001;

  static uint64_t Scale(uint64_t count, double share) {
    return static_cast<uint64_t>(static_cast<double>(count) * share);
  }

  Operation ChooseOperation(Random& random) const {
    double point = random.Fraction() * total_weight_;
    size_t chosen = 0;
    for (size_t kind = 0; kind < kOperationKinds && point >= 0; ++kind) {
      if (workload_.weights.values[kind] > 0) chosen = kind;
      point -= workload_.weights.values[kind];
    }
    return static_cast<Operation>(chosen);
  }

  uint64_t ChooseRecord(uint64_t ticket, Random& random) {
    switch (workload_.distribution) {
      case Distribution::kHotspot: {
        const uint64_t record = Hotspot(hot_records_, random);
        return workload_.scatter_hot_set ? scatter_(record) : record;
      }
      case Distribution::kDynamic: {
        const Stage& stage = StageAt(ticket, workload_.operations);
        const uint64_t record = Hotspot(Scale(workload_.records, stage.hot_share), random);
        return (Scale(workload_.records, stage.first_hot_share) + record) % workload_.records;
      }
      case Distribution::kZipfian:
        return scatter_(exact_zipf_.Draw(random));
      case Distribution::kYcsbZipfian:
        return ScrambledZipfian(random);
      case Distribution::kLatest:
        return Latest(random);
      case Distribution::kExponential:
        return Exponential(random);
      case Distribution::kSequential:
        return sequential_draws_++ % workload_.records;
      case Distribution::kUniform:
        break;
    }
    return random.Below(workload_.records);
  }

  uint64_t Hotspot(uint64_t hot_records, Random& random) const {
    const uint64_t cold_records = workload_.records - hot_records;
    const bool hot = random.Fraction() < workload_.hot_request_share;
    if (cold_records == 0 || (hot && hot_records > 0)) return random.Below(hot_records);
    return hot_records + random.Below(cold_records);
  }

  uint64_t ScrambledZipfian(Random& random) const {
    while (true) {
      const uint64_t record = YcsbHash(scrambled_zipf_.Draw(random)) % scrambled_records_;
      if (record < inserts_.readable()) return record;
    }
  }

  uint64_t Latest(Random& random) const {
    const uint64_t newest = inserts_.readable() - 1;
    return newest - latest_zipf_.GrownTo(newest).Draw(random);
  }

  // Inverts the distribution cut off at the oldest record, which equals redrawing beyond it.
  uint64_t Exponential(Random& random) const {
    const uint64_t readable = inserts_.readable();
    const double rate =
        -std::log1p(-workload_.exponential_percentile / 100) /
        (static_cast<double>(workload_.records) * workload_.exponential_record_share);
    const double mass = -std::expm1(-rate * static_cast<double>(readable));
    const auto age = static_cast<uint64_t>(-std::log1p(-random.Fraction() * mass) / rate);
    return readable - 1 - std::min(age, readable - 1);
  }

  const Workload& workload_;
  const double total_weight_;
  const uint64_t hot_records_;
  const uint64_t scrambled_records_;  // Leaves room for twice the expected inserts, as YCSB does.
  InsertSequence inserts_;
  std::atomic<uint64_t> sequential_draws_ = 0;
  const Permutation scatter_;
  const ExactZipf exact_zipf_;
  const YcsbZipf scrambled_zipf_{kScrambledItems};
  const YcsbZipf latest_zipf_;
  const LengthChooser scan_records_;
};

// For single reads and updates, which do not depend on what has been inserted.
class DrawnRequests final : public RequestSource {
 public:
  static bool CanServe(const Workload& workload) {
    constexpr uint64_t kMostDrawn = uint64_t{1} << 26;
    Workload rest = workload;
    rest.weights[Operation::kRead] = rest.weights[Operation::kUpdate] = 0;
    const bool is_simple = rest.weights.values == PerOperation<double>().values;
    return is_simple && workload.operations > 0 &&
           std::max(workload.operations, workload.records) <= kMostDrawn;
  }

  explicit DrawnRequests(const Workload& workload) : drawn_(workload.operations) {
    GeneratedRequests source(workload);
    for (uint64_t ticket = 0; ticket < drawn_.size(); ++ticket) {
      const Request request = source.Next(ticket);
      drawn_[ticket] = static_cast<uint32_t>(2 * request.record +
                                             (request.operation == Operation::kUpdate ? 1 : 0));
    }
  }

  Request Next(uint64_t ticket) override {
    return {drawn_[ticket] % 2 == 1 ? Operation::kUpdate : Operation::kRead, drawn_[ticket] / 2};
  }

 private:
  std::vector<uint32_t> drawn_;  // Twice the record, plus 1 for an update.
};

}  // namespace

void WriteKey(const Workload& workload, uint64_t record, std::string& key) {
  if (workload.script) return workload.script->WriteKey(record, key);
  std::array<char, 20> digits{};
  const uint64_t number = workload.hashed_keys ? YcsbHash(record) : record;
  const char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  const auto count = static_cast<size_t>(end - digits.data());
  key = "user";
  if (count < workload.key_digits) key.append(workload.key_digits - count, '0');
  key.append(digits.data(), count);
}

std::unique_ptr<RequestSource> MakeRequestSource(const Workload& workload) {
  if (workload.script) return std::make_unique<ScriptedRequests>(workload);
  if (workload.draws_ahead && DrawnRequests::CanServe(workload)) {
    return std::make_unique<DrawnRequests>(workload);
  }
  return std::make_unique<GeneratedRequests>(workload);
}

uint64_t InsertSequence::Begin() {
  const uint64_t record = next_++;
  while (record - readable_ >= kWindow) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return record;
}

void InsertSequence::Finish(uint64_t record) {
  finished_[record % kWindow] = record + 1;
  uint64_t readable = readable_;
  while (finished_[readable % kWindow] == readable + 1) {
    if (readable_.compare_exchange_strong(readable, readable + 1)) ++readable;
  }
}

}  // namespace updraft::bench
