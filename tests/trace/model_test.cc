#include <fmt/core.h>

#include <array>
#include <catch2/catch.hpp>
#include <cstdint>
#include <numbers>
#include <random>
#include <string>
#include <vector>

#include "tests/support/scratch_directory.h"
#include "tests/trace/support.h"
#include "trace/model/key_power.h"
#include "trace/model/model_file.h"
#include "trace/model/model_fit.h"
#include "trace/random.h"

namespace updraft::test {
namespace {

TEST_CASE("a Pareto fit finds the law that made the sizes, and owns up to a poor one") {
  const trace::Pareto law =
      GENERATE(trace::Pareto{0, 0.2615, 25.45, 1e5}, trace::Pareto{100, -0.5, 400, 1e5});
  trace::Random random(1);
  trace::Distribution sizes;
  trace::Distribution two_humps;
  for (int draw = 0; draw < 50'000; ++draw) {
    sizes.Add(law.Draw(random.Fraction()));
    two_humps.Add(draw % 2 == 0 ? 10 : 1000);
  }
  const auto fit = FitPareto(sizes);
  CHECK(fit.law.k == Approx(law.k).margin(0.06));
  CHECK(fit.law.sigma == Approx(law.sigma).epsilon(0.06));
  CHECK(fit.law.Mean() == Approx(sizes.mean()).epsilon(0.02));
  CHECK(fit.quality.error < 0.03);
  CHECK(FitPareto(two_humps).quality.error > 0.15);
}

TEST_CASE("each formula for key ranges is found again") {
  using Kind = trace::RangeLaw::Kind;
  const trace::RangeLaw law =
      GENERATE(trace::RangeLaw{30, Kind::kExponential, {14.18, -2.917, 0.0164, -0.08082}},
               trace::RangeLaw{50, Kind::kPower, {1, -0.7, 0.01}});
  const auto fit = trace::FitRangeLaw(law.Shares());
  CHECK(fit.law.kind == law.kind);
  CHECK(fit.quality.error < 0.005);
  CHECK(fit.quality.r_squared > 0.999);
}

TEST_CASE("the power within ranges is found, and chance is not taken for skew") {
  const double power = GENERATE(0.3, 0.6, 1.0);
  trace::Random random(1);
  std::vector<uint64_t> accesses(20'000);
  for (int draw = 0; draw < 60'000; ++draw) {
    ++accesses[random.Below(4) * 5000 +
               static_cast<size_t>(5000 * std::pow(random.Fraction(), 1 / power))];
  }
  CHECK(trace::FitKeyPower(accesses, std::vector(4, 0.25)).law == Approx(power).margin(0.06));
  CHECK(trace::AreHotKeysTogether(accesses, 4) == (power < 1));
  std::ranges::shuffle(accesses, std::mt19937_64(1));
  CHECK_FALSE(trace::AreHotKeysTogether(accesses, 4));
}

TEST_CASE("a sine rate is found again, and noise is taken for flat") {
  const trace::SineRate law{300, 2 * std::numbers::pi / 70, 1, 1000};
  trace::Random random(1);
  std::vector<double> rates;
  std::vector<double> noise;
  for (int stretch = 0; stretch < 100; ++stretch) {
    noise.push_back(100 * random.Fraction());
    rates.push_back(law.At(2 * (stretch + 0.5)) + noise.back() - 50);
  }
  const trace::SineRate fit = trace::FitRate(rates, 2).law;
  CHECK(fit.a == Approx(law.a).epsilon(0.05));
  CHECK(fit.b == Approx(law.b).epsilon(0.02));
  CHECK(fit.c == Approx(law.c).margin(0.15));
  CHECK(trace::FitRate(noise, 2).law.a == 0);
  CHECK(law.SecondsFor(70'000) == Approx(70));
  CHECK(law.SecondsFor(20'100) - law.SecondsFor(20'000) ==
        Approx(100 / law.At(law.SecondsFor(20'050))).epsilon(0.01));
}

TEST_CASE("a model holds the trace's shape but none of its keys, and reads back") {
  std::string text = "time,op,key,size\n";
  for (int query = 0; query < 40'000; ++query) {
    const int key = query % 2 == 0 ? query / 2 % 4000 : query / 2 % 1000;
    text +=
        fmt::format("{},{},{},{}\n", query / 400, query % 4 == 0 ? "put" : "get", Key(key), 100);
  }
  const trace::ModelFit fit = Ok(FitModel(Ok(TakeProfile(*ReaderOf(text), {})), 1));
  const std::string file = FormatModel(fit.model);
  CHECK_THAT(file, !Contains("key0"));
  const ScratchDirectory scratch;
  const trace::Model model = Ok(trace::ReadModel(scratch.Write("model", file)));
  CHECK(FormatModel(model) == file);
  CHECK(model.records == 4000);
  CHECK(model.mix == std::array<double, 5>{0.75, 0.25});
  CHECK(model.key_bytes == 10);
  CHECK(model.value_bytes.Draw(0.5) == 100);
  CHECK(model.rate.d == 400);
  // No formula has such a step.
  CHECK(fit.range_formula.quality.error > 0.05);
  CHECK(model.range_law.Shares().at(4) == Approx(0.125));
  CHECK(model.range_law.Shares().at(5) == Approx(0.025));
}

TEST_CASE("a model file that is wrong gets its cause and its line") {
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {"colour = red", "line 6: a model has no \"colour\""},
      {"records = 9", "line 6: \"records\" is set twice"},
      {"key_power = 0,5", "line 6: key_power"},
      {"key_power = 2", "at most 1"},
      {"ranges = 3", "range_parameters"},
      {"rate_a = 5", "rate_d"},
  }));
  const ScratchDirectory scratch;
  const std::string start =
      "updraft_model = 1\nrecords = 5\noperations = 5\nGET_share=1 # All.\nvalue_max = 9\n";
  Ok(trace::ReadModel(scratch.Write("model", start)));
  ExpectError(trace::ReadModel(scratch.Write("model", start + line)).status(),
              absl::StatusCode::kInvalidArgument, cause);
}

}  // namespace
}  // namespace updraft::test
