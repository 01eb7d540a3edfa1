#include "trace/model/model_file.h"

#include <fmt/format.h>

#include <cstdint>
#include <limits>
#include <numeric>
#include <set>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/status.h"
#include "text/lines.h"
#include "text/text.h"

namespace updraft::trace {
namespace {

constexpr std::string_view kModelVersionName = "updraft_model";
constexpr uint64_t kMostModelCount = uint64_t{1} << 40;
constexpr double kMostModelValueBytes = 16 * kMiB;
constexpr double kAnyNumber = std::numeric_limits<double>::max();

struct CountField {
  uint64_t* target;
  uint64_t most;
};

struct NumberField {
  double* target;
  double least = -kAnyNumber;
  double most = kAnyNumber;
};

struct ModelField {
  std::string_view name;
  std::variant<CountField, NumberField, bool*, RangeLaw::Kind*, std::vector<double>*> place;
};

std::vector<ModelField> FieldsOf(Model& model) {
  return {
      {"records", CountField{&model.records, kMostModelCount}},
      {"operations", CountField{&model.operations, kMostModelCount}},
      {"get_share", NumberField{&model.mix[Model::kGets], 0, 1}},
      {"put_share", NumberField{&model.mix[Model::kPuts], 0, 1}},
      {"merge_share", NumberField{&model.mix[Model::kMerges], 0, 1}},
      {"delete_share", NumberField{&model.mix[Model::kDeletes], 0, 1}},
      {"scan_share", NumberField{&model.mix[Model::kScans], 0, 1}},
      {"key_bytes", CountField{&model.key_bytes, kLineBytesMax}},
      {"value_theta", NumberField{&model.value_bytes.theta}},
      {"value_k", NumberField{&model.value_bytes.k, -100, 10}},
      {"value_sigma", NumberField{&model.value_bytes.sigma, 0}},
      {"value_max", NumberField{&model.value_bytes.most, 0, kMostModelValueBytes}},
      {"scan_theta", NumberField{&model.scan_length.theta}},
      {"scan_k", NumberField{&model.scan_length.k, -100, 10}},
      {"scan_sigma", NumberField{&model.scan_length.sigma, 0}},
      {"scan_max", NumberField{&model.scan_length.most, 0, std::numeric_limits<uint32_t>::max()}},
      {"ranges", CountField{&model.range_law.ranges, kMiB}},
      {"range_law", &model.range_law.kind},
      {"range_parameters", &model.range_law.parameters},
      {"key_power", NumberField{&model.key_power, 0.001, 1}},
      {"hot_keys_together", &model.hot_keys_together},
      {"rate_a", NumberField{&model.rate.a, 0}},
      {"rate_b", NumberField{&model.rate.b, 0}},
      {"rate_c", NumberField{&model.rate.c}},
      {"rate_d", NumberField{&model.rate.d, 0}},
  };
}

struct FieldWriter {
  std::string operator()(CountField field) const { return std::to_string(*field.target); }
  std::string operator()(NumberField field) const { return fmt::format("{:.10g}", *field.target); }
  std::string operator()(const bool* flag) const { return *flag ? "true" : "false"; }
  std::string operator()(const RangeLaw::Kind* kind) const {
    return std::string(RangeLaw::kKindNames[static_cast<size_t>(*kind)]);
  }
  std::string operator()(const std::vector<double>* numbers) const {
    return fmt::format("{:.6g}", fmt::join(*numbers, ", "));
  }
};

struct FieldReader {
  absl::Status operator()(CountField field) const {
    return StoreInRange(ParseCount(text), 1, field.most, *field.target);
  }
  absl::Status operator()(NumberField field) const {
    return StoreInRange(ParseSignedNumber(text), field.least, field.most, *field.target);
  }
  absl::Status operator()(bool* flag) const {
    return StoreChoice(text, {{"true", true}, {"false", false}}, *flag);
  }
  absl::Status operator()(RangeLaw::Kind* kind) const {
    std::vector<std::pair<std::string_view, RangeLaw::Kind>> choices;
    choices.reserve(RangeLaw::kKindNames.size());
    for (const std::string_view name : RangeLaw::kKindNames) {
      choices.emplace_back(name, static_cast<RangeLaw::Kind>(choices.size()));
    }
    return StoreChoice(text, choices, *kind);
  }
  absl::Status operator()(std::vector<double>* numbers) const {
    numbers->clear();
    for (const std::string_view part : SplitAtCommas(text)) {
      UPDRAFT_ASSIGN_OR_RETURN(numbers->emplace_back(), ParseSignedNumber(part));
    }
    return absl::OkStatus();
  }

  std::string_view text;
};

absl::Status ReadModelLine(std::string_view line, Model& model, std::set<std::string>& names) {
  line = Trim(line.substr(0, line.find('#')));
  if (line.empty()) return absl::OkStatus();
  const size_t equals = line.find('=');
  if (equals == std::string_view::npos)
    return Invalid("expected name = value, not {}", Quote(line));
  const std::string name = Lowercase(Trim(line.substr(0, equals)));
  const std::string_view text = Trim(line.substr(equals + 1));
  if (!names.insert(name).second) return Invalid("{} is set twice", Quote(name));
  if (name == kModelVersionName) {
    return text == "1" ? absl::OkStatus() : Invalid("the model's version {} is not 1", Quote(text));
  }
  for (const ModelField& field : FieldsOf(model)) {
    if (field.name == name)
      return base::WithContext(std::visit(FieldReader{text}, field.place), name);
  }
  return Invalid("a model has no {}", Quote(name));
}

absl::Status CheckModel(const Model& model, const std::set<std::string>& names) {
  for (const std::string_view name :
       {kModelVersionName, {"records"}, {"operations"}, {"value_max"}}) {
    if (!names.contains(std::string(name))) return Invalid("it does not set {}", name);
  }
  if (std::reduce(model.mix.begin(), model.mix.end()) == 0) return Invalid("all shares are 0");
  if (model.range_law.Shares().empty()) {
    return Invalid("range_parameters do not fit range_law and ranges, or give no range a weight");
  }
  if (model.rate.a > model.rate.d)
    return Invalid("rate_a is above rate_d, so the rate falls below 0");
  return absl::OkStatus();
}

}  // namespace

std::string FormatModel(const Model& model) {
  Model copy = model;
  std::string text = fmt::format("# A synthetic workload, for updraft-bench --model.\n{} = 1\n",
                                 kModelVersionName);
  for (const ModelField& field : FieldsOf(copy)) {
    text += fmt::format("{} = {}\n", field.name, std::visit(FieldWriter(), field.place));
  }
  return text;
}

absl::StatusOr<Model> ReadModel(const std::filesystem::path& path) {
  Model model;
  std::set<std::string> names;
  UPDRAFT_RETURN_IF_ERROR(ForEachLine(path, [&](uint64_t /*number*/, std::string_view line) {
    return ReadModelLine(line, model, names);
  }));
  UPDRAFT_RETURN_IF_ERROR(base::WithContext(CheckModel(model, names), path.native()));
  return model;
}

}  // namespace updraft::trace
