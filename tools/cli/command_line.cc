// The only file that includes CLI11. Each command is a program of its own to it: with subcommands,
// it would take a key such as "get" or "++" for syntax.

#include "tools/cli/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "src/text/text.h"

namespace updraft::cli {
namespace {

// CLI11 takes the words last to first, and would give "--from=" the next word as its value.
std::vector<std::string> WordsForParser(std::span<const std::string> words) {
  std::vector<std::string> result;
  bool flags_ended = false;
  for (const std::string& word : words) {
    flags_ended = flags_ended || word == "--";
    if (!flags_ended && word.starts_with("--") && word.find('=') == word.size() - 1) {
      result.push_back(word.substr(0, word.size() - 1));
      result.emplace_back();
    } else {
      result.push_back(word);
    }
  }
  return {result.rbegin(), result.rend()};
}

std::string HelpFooter(const CommandSpec& spec) {
  std::string footer = fmt::format("{}\n\nExamples:", spec.details);
  for (const char* example : spec.examples)
    footer += fmt::format("\n  {}", example);
  return footer;
}

}  // namespace

absl::StatusOr<CommandLine> ParseCommandLine(const CommandSpec& spec,
                                             std::span<const std::string> words) {
  CommandLine line;
  const auto store_as = [&line](const char* name) {
    return [&line, name](const std::string& text) { line.arguments[name] = text; };
  };
  CLI::App app(fmt::format("{}.", spec.summary), fmt::format("updraft {}", spec.name));
  app.get_formatter()->column_width(24);
  app.get_formatter()->label("REQUIRED", "");
  app.footer(HelpFooter(spec));
  for (const OperandSpec& operand : spec.operands) {
    app.add_option(operand.name, CLI::callback_t(), operand.help)
        ->required(operand.required)
        ->each(store_as(operand.name));
  }
  for (const FlagSpec& flag : spec.flags) {
    const std::string help = flag.help;
    CLI::Option* const option =
        flag.value_name == nullptr
            ? app.add_flag(flag.name, help)->disable_flag_override()
            : app.add_option(flag.name, CLI::callback_t(), help)->type_name(flag.value_name);
    option->take_last()->each(store_as(flag.name));
  }
  // So that a mistyped flag is reported before the operand that seems to be missing.
  app.allow_extras();

  absl::Status status;
  try {
    app.parse(WordsForParser(words));
  } catch (const CLI::CallForHelp&) {
    return CommandLine{.help = app.help()};
  } catch (const CLI::ParseError& error) {
    status = Invalid("{}", error.what());
  }
  for (const std::string& word : app.remaining()) {
    if (word == "--") continue;
    if (!word.starts_with('-')) return Invalid("{} is one argument too many", Quote(word));
    return Invalid("{} is not a flag of {}; if it is a key or value, put -- before it", Quote(word),
                   spec.name);
  }
  UPDRAFT_RETURN_IF_ERROR(status);
  return line;
}

}  // namespace updraft::cli
