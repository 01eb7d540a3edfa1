// The generators. Every test is seeded, so its tolerances only have to hold for those draws.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bench/tests/support.h"
#include "bench/workload/requests.h"
#include "bench/workload/values.h"

namespace updraft::bench {
namespace {

constexpr uint64_t kDraws = 200'000;

Approx Near(double value, double margin = 0.005) { return Approx(value).margin(margin); }

// The share of requests that each record gets.
std::vector<double> Shares(const Workload& workload) {
  std::vector<double> shares(workload.records);
  const auto source = MakeRequestSource(workload);
  for (uint64_t ticket = 0; ticket < kDraws; ++ticket) {
    shares.at(source->Next(ticket).record) += 1.0 / kDraws;
  }
  return shares;
}

double Sum(const std::vector<double>& shares, ptrdiff_t begin, ptrdiff_t end) {
  return std::reduce(shares.begin() + begin, shares.begin() + end);
}

std::vector<double> HottestFirst(std::vector<double> shares) {
  std::sort(shares.rbegin(), shares.rend());
  return shares;
}

TEST_CASE("keys are named as YCSB names them") {
  const auto key_of = [](const Workload& workload, uint64_t record) {
    std::string key = "left over";
    WriteKey(workload, record, key);
    return key;
  };
  CHECK(key_of({}, 0) == "user6284781860667377211");
  CHECK(key_of({}, 1) == "user8517097267634966620");
  CHECK(key_of({}, 2) == "user1820151046732198393");
  CHECK(key_of({}, 999) == "user2071219101098386137");
  CHECK(key_of({.hashed_keys = false, .key_digits = 4}, 12) == "user0012");
  CHECK(key_of({.hashed_keys = false, .key_digits = 4}, 123456) == "user123456");
}

TEST_CASE("zeta matches the constant that YCSB has for ten billion items") {
  CHECK(Zeta(10'000'000'000) == Approx(26.46902820178302).epsilon(1e-9));
}

TEST_CASE("a permutation is one to one") {
  const uint64_t size = GENERATE(1, 2, 3, 64, 1000, 4097);
  const Permutation permutation(size, 7);
  std::vector<bool> seen(size);
  for (uint64_t index = 0; index < size; ++index) {
    seen.at(permutation(index)) = true;
  }
  CHECK(std::ranges::count(seen, false) == 0);
}

TEST_CASE("the hotspot is the oldest records unless it is scattered") {
  CHECK(Sum(Shares({.records = 1000}), 0, 50) == Near(0.95));
  const std::vector<double> scattered = Shares({.records = 1000, .scatter_hot_set = true});
  CHECK(Sum(HottestFirst(scattered), 0, 50) == Near(0.95));
  CHECK(Sum(scattered, 0, 500) == Near(0.5, 0.2));
}

TEST_CASE("zipfian is exact") {
  const std::vector<double> shares =
      HottestFirst(Shares({.records = 100, .distribution = Distribution::kZipfian}));
  for (const int ranks : {1, 2, 3, 10, 50}) {
    CHECK(Sum(shares, 0, ranks) == Near(Zeta(ranks) / Zeta(100), 0.003));
  }
}

TEST_CASE("YCSB's zipfian has YCSB's hot records and shares") {
  const std::vector<double> shares =
      Shares({.records = 100'000, .distribution = Distribution::kYcsbZipfian});
  CHECK(shares[YcsbHash(0) % 100'001] == Near(0.0378, 0.002));
  CHECK(shares[YcsbHash(1) % 100'001] == Near(0.0190, 0.002));
  CHECK(Sum(HottestFirst(shares), 0, 1000) == Near(0.298, 0.015));
}

TEST_CASE("latest, exponential, sequential and uniform favour what they should") {
  const auto shares = [](Distribution distribution) {
    return Shares({.records = 1000, .distribution = distribution, .exponential_record_share = 0.1});
  };
  CHECK(shares(Distribution::kLatest).back() == Near(1 / Zeta(999)));
  CHECK(Sum(shares(Distribution::kExponential), 900, 1000) == Near(0.95));
  CHECK(std::ranges::max(shares(Distribution::kSequential)) == Approx(0.001));
  CHECK(Sum(shares(Distribution::kUniform), 0, 300) == Near(0.3));
}

TEST_CASE("requests follow the weights, and name only records that exist") {
  const auto distribution =
      static_cast<Distribution>(GENERATE(range<size_t>(0, kDistributionNames.size())));
  const Workload workload = {.records = GENERATE(1U, 2U, 100U),
                             .operations = 5000,
                             .weights = {{0.4, 0, 0.2, 0.2}},
                             .distribution = distribution,
                             .scan_records = {3, 5}};
  const auto source = MakeRequestSource(workload);
  PerOperation<double> shares;
  uint64_t records = workload.records;
  bool all_valid = true;
  for (uint64_t ticket = 0; ticket < workload.operations; ++ticket) {
    const Request request = source->Next(ticket);
    shares[request.operation] += 1.0 / 5000;
    if (request.operation == Operation::kInsert) {
      all_valid &= request.record == records++;
      source->FinishInsert(request.record);
    } else if (request.operation == Operation::kScan) {
      all_valid &= request.scan_records >= 3 && request.scan_records <= 5;
    }
    all_valid &= request.record < records;
  }
  CHECK(all_valid);
  CHECK(shares[Operation::kRead] == Near(0.5, 0.02));
  CHECK(shares[Operation::kScan] == Near(0.25, 0.02));
  CHECK(shares[Operation::kUpdate] == 0);
}

TEST_CASE("an unfinished insert hides the later ones") {
  InsertSequence inserts(10);
  const uint64_t first = inserts.Begin();
  inserts.Finish(inserts.Begin());
  CHECK(inserts.readable() == 10);
  inserts.Finish(first);
  CHECK(inserts.readable() == 12);
}

TEST_CASE("the check catches any change to a value") {
  const ValueCodec codec(GENERATE(ValueShape::Fixed(16), ValueShape::Fixed(101),
                                  ValueShape{10, {1, 20}}, ValueShape{2, {1, 20, true}}));
  std::string value;
  codec.Write("key", 5, value);
  CHECK(codec.Check("key", value, 5).ok());
  CHECK_FALSE(codec.Check("key", value, 6).ok());
  CHECK_FALSE(codec.Check("kez", value, 0).ok());
  CHECK_FALSE(codec.Check("key", value.substr(0, value.size() - 1), 0).ok());
  CHECK_FALSE(codec.Check("key", "", 0).ok());
  for (char& byte : value) {
    byte ^= 1;
    CHECK_FALSE(codec.Check("key", value, 0).ok());
    byte ^= 1;
  }
}

TEST_CASE("overlapping updates may land in either order, but not before an earlier one") {
  VersionLedger ledger(1, 0);
  const VersionLedger::Update first = ledger.BeginUpdate(0);
  const VersionLedger::Update second = ledger.BeginUpdate(0);
  ledger.FinishUpdate(0, second);
  CHECK(ledger.OldestAllowed(0) == 0);
  ledger.FinishUpdate(0, first);
  CHECK(ledger.OldestAllowed(0) == first.version);
  const VersionLedger::Update third = ledger.BeginUpdate(0);
  ledger.FinishUpdate(0, third);
  CHECK(ledger.OldestAllowed(0) > second.version);
  CHECK(VersionLedger(1, 1).BeginUpdate(0).version > third.version);
}

}  // namespace
}  // namespace updraft::bench
