#include "tools/cli/trace/commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "src/text/output_file.h"
#include "src/text/text.h"
#include "src/trace/classify/key_file_tail.h"
#include "src/trace/classify/spooled_log.h"
#include "src/trace/model/model_file.h"
#include "tools/cli/console.h"
#include "tools/cli/fields.h"
#include "tools/cli/trace/reports.h"

namespace updraft::cli {
namespace {

absl::StatusOr<std::unique_ptr<trace::TraceReader>> OpenTrace(const TraceRequest& request) {
  auto reader = trace::TraceReader::Open(request.file, request.reading);
  if (!reader.ok()) return FailureOf(request.FileName(), reader.status());
  return reader;
}

void TellWarnings(const TraceRequest& request, const trace::TraceInfo& info) {
  for (const std::string& warning : info.warnings) {
    Tell(fmt::format("warning: {}: {}", request.FileName(), warning));
  }
}

// Calls `study` with the reader, and tells of its progress and of what was odd about the trace.
template <typename Study>
auto StudyTrace(const TraceRequest& request, trace::TraceReader& reader, const Study& study) {
  auto result = [&] {
    const Progress progress(
        [&reader] { return fmt::format("{} queries read", FormatCount(reader.queries_read())); });
    return study(reader);
  }();
  TellWarnings(request, reader.info());
  return result.ok() ? std::move(result) : FailureOf(request.FileName(), result.status());
}

absl::StatusOr<trace::Profile> ProfileOf(const TraceRequest& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto reader, OpenTrace(request));
  return StudyTrace(request, *reader,
                    [&](auto& trace) { return trace::TakeProfile(trace, request.profile); });
}

absl::Status WriteResult(const std::filesystem::path& path, std::string_view bytes) {
  const absl::Status status = WriteWholeFile(path, bytes);
  return status.ok() ? status : absl::AbortedError(status.message());
}

Outcome Present(const TraceRequest& request, const report::Document& document,
                const std::function<std::string()>& as_json) {
  if (request.html_file) UPDRAFT_RETURN_IF_ERROR(WriteResult(*request.html_file, AsHtml(document)));
  UPDRAFT_RETURN_IF_ERROR(Print(request.json ? as_json() : AsText(document)));
  return ExitCode::kDone;
}

std::string AsComment(std::string_view text) {
  std::string comment;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    comment += line.empty() ? "#\n" : fmt::format("# {}\n", line);
    text.remove_prefix(line.size() + 1);
  }
  return comment;
}

Outcome PrintHotKeys(const TraceRequest& request, const trace::TraceInfo& info,
                     const trace::KeyTable& keys, const trace::Classification& result) {
  if (request.json) {
    UPDRAFT_RETURN_IF_ERROR(Print(ClassificationAsJson(info, keys, result)));
    return ExitCode::kDone;
  }
  std::string line;
  for (const trace::HotRecord& record : result.hot) {
    line.clear();
    AppendKeyField(keys.key(record.id), line);
    if (keys.family(record.id) != 0 && !request.reading.family) {
      line += '\t';
      AppendKeyField(info.FamilyName(keys.family(record.id)), line);
    }
    line += '\n';
    UPDRAFT_RETURN_IF_ERROR(Print(line));
  }
  UPDRAFT_RETURN_IF_ERROR(FinishPrinting());
  Tell(fmt::format("found the hottest {} in the last {} reads", CountRecords(result.hot.size()),
                   FormatCount(result.accesses_read)));
  if (info.keys_one_in() > 1)
    Tell(fmt::format("warning: the trace holds only one key in {}", info.one_in));
  return ExitCode::kDone;
}

// Null unless the end of the file is enough, and can be read alone.
std::unique_ptr<trace::KeyFileTail> OpenTail(const TraceRequest& request,
                                             const trace::TraceInfo& info) {
  const bool is_filtered = request.reading.family ||
                           request.reading.most_queries != trace::ReadingOptions().most_queries;
  if (request.forward || request.top_share || is_filtered || !request.file || !info.key_list_offset)
    return nullptr;
  return trace::KeyFileTail::Open(*request.file, *info.key_list_offset, request.reading.literal);
}

void AppendQuery(const trace::Query& query, const trace::TraceInfo& info, std::string& text) {
  if (info.has_times())
    text += fmt::format("{}.{:06}\t", query.micros / 1'000'000, query.micros % 1'000'000);
  text += trace::kQueryTypeNames[trace::IndexOf(query.type)];
  text += '\t';
  AppendKeyField(info.FamilyName(query.family), text);
  text += '\t';
  AppendKeyField(query.key, text);
  text += '\t';
  if (query.size || query.is_miss) text += std::to_string(query.size.value_or(0));
  text += '\t';
  if (query.argument) AppendKeyField(*query.argument, text);
  text += '\n';
}

}  // namespace

Outcome RunAnalyze(const TraceRequest& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const trace::Profile profile, ProfileOf(request));
  const trace::KeySummary summary = trace::SummarizeKeys(profile);
  return Present(request, DescribeAnalysis(request, profile, summary),
                 [&] { return AnalysisAsJson(profile, summary); });
}

Outcome RunAdvise(const TraceRequest& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto reader, OpenTrace(request));
  UPDRAFT_ASSIGN_OR_RETURN(const trace::History history,
                           StudyTrace(request, *reader, [&](auto& trace) {
                             return trace::TakeHistory(trace, request.profile);
                           }));
  if (history.data_bytes < history.touched_bytes / 2) {
    return Invalid(
        "--data-bytes is {}, but the trace alone touches {}; give the size before compression, or "
        "--value-bytes",
        FormatBytes(history.data_bytes), FormatBytes(history.touched_bytes));
  }
  const trace::Advice advice = [&] {
    const Progress progress([] { return "trying sizes"; });
    return trace::Advise(history, request.advice);
  }();
  return Present(request, DescribeAdvice(request, history, advice),
                 [&] { return AdviceAsJson(request, history, advice); });
}

Outcome RunModel(const TraceRequest& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const trace::Profile profile, ProfileOf(request));
  const absl::StatusOr<trace::ModelFit> fit =
      trace::FitModel(profile, request.profile.value_bytes.value_or(trace::kAssumedValueBytes));
  if (!fit.ok()) return FailureOf(request.FileName(), fit.status());
  const report::Document document = DescribeFit(profile, *fit);
  const std::string model = trace::FormatModel(fit->model) + "\n" + AsComment(AsText(document));
  if (request.model_file) UPDRAFT_RETURN_IF_ERROR(WriteResult(*request.model_file, model));
  if (request.model_file || request.json)
    return Present(request, document, [&] { return FitAsJson(*fit); });
  UPDRAFT_RETURN_IF_ERROR(Print(model));
  return ExitCode::kDone;
}

Outcome RunClassify(const TraceRequest& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto reader, OpenTrace(request));
  // After any trouble there, a reading from the start names the line.
  if (const std::unique_ptr<trace::KeyFileTail> tail = OpenTail(request, reader->info())) {
    const absl::StatusOr<trace::Classification> result = ClassifyBackward(*tail, request.classify);
    if (result.ok() && !result->hot.empty()) {
      TellWarnings(request, reader->info());
      return PrintHotKeys(request, reader->info(), tail->keys(), *result);
    }
  }
  UPDRAFT_ASSIGN_OR_RETURN(const auto log, StudyTrace(request, *reader, trace::SpooledLog::Read));
  trace::ClassifyOptions options = request.classify;
  if (request.top_share) {
    options.top = std::max<int64_t>(
        std::llround(*request.top_share * static_cast<double>(log->records())), 1);
  }
  UPDRAFT_ASSIGN_OR_RETURN(
      const trace::Classification result,
      request.forward ? ClassifyForward(*log, options) : ClassifyBackward(*log, options));
  return PrintHotKeys(request, reader->info(), log->keys(), result);
}

Outcome RunPrint(const TraceRequest& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto reader, OpenTrace(request));
  const trace::TraceInfo& info = reader->info();
  std::string text =
      fmt::format("{}op\tfamily\tkey\tsize\targument\n", info.has_times() ? "seconds\t" : "");
  absl::Status printed;
  const absl::Status read = reader->ReadAll([&](std::span<const trace::Query> queries) {
    for (const trace::Query& query : queries) {
      AppendQuery(query, info, text);
    }
    return printed = Print(std::exchange(text, ""));
  });
  UPDRAFT_RETURN_IF_ERROR(printed);
  TellWarnings(request, info);
  if (!read.ok()) return FailureOf(request.FileName(), read);
  return ExitCode::kDone;
}

}  // namespace updraft::cli
