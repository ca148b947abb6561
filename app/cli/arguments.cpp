#include "app/cli/arguments.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "app/cli/manual.hpp"
#include "fmdp/fmdp.hpp"
#include "frontend/common/diagnostics.hpp"

namespace fmdp::cli {
namespace {

[[noreturn]] void fail_usage(const std::string& message, const std::string& command) {
  const std::string advice = "see `fmdp " + command + (command.empty() ? "" : " ") + "--help`";
  throw Error(Fault::usage, {{Severity::error, "usage", message, std::nullopt, {{advice}}}});
}

void declare_option(const Option& option, CLI::App& parser) {
  if (option.value.empty() && !option.is_argument()) {
    parser.add_flag_callback(option.names, [&option] { option.set(""); })->disable_flag_override();
    return;
  }
  const CLI::callback_t set_each = [&option](const CLI::results_t& values) {
    for (const std::string& value : values) option.set(value);
    return true;
  };
  CLI::Option* declared = parser.add_option(option.names, set_each, option.help);
  declared->required(option.is_required);
  if (!option.is_argument()) {
    declared->take_all();
  } else if (option.repeats) {
    declared->expected(1, -1)->allow_extra_args();
  }
}

[[noreturn]] void reject_extra(const std::string& word, const Usage& usage) {
  if (!word.starts_with('-')) fail_usage("unexpected argument '" + word + "'", usage.name);
  std::vector<std::string> names;
  names.reserve(usage.options.size());
  for (const Option& option : usage.options) names.push_back(option.last_name());
  const std::string name = word.substr(0, word.find('='));
  fail_usage(usage.name + " has no option '" + name + "'" + frontend::did_you_mean(name, names), usage.name);
}

// False where the user asks for help.
bool read_options(int argc, const char* const* argv, const Usage& usage) {
  CLI::App parser;
  parser.allow_extras();
  for (const Option& option : usage.options) declare_option(option, parser);
  std::optional<std::string> complaint;
  try {
    parser.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return false;
  } catch (const CLI::ArgumentMismatch& error) {
    const std::string message = error.what();
    const std::string name = message.substr(0, message.find_first_of(": "));
    complaint = message.ends_with("override") ? "--" + name + " takes no value" : name + " needs a value";
  } catch (const CLI::ParseError& error) {
    complaint = error.what();
  }
  // A misspelt option comes first, as it is often why a required one is missing.
  for (const std::string& word : parser.remaining()) {
    if (word != "--") reject_extra(word, usage);
  }
  if (complaint) fail_usage(*complaint, usage.name);
  return true;
}

std::size_t find_command(const std::string& name, const std::vector<Usage>& usages) {
  std::vector<std::string> names;
  names.reserve(usages.size());
  for (const Usage& usage : usages) names.push_back(usage.name);
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return found - names.begin();
  if (name.starts_with('-')) fail_usage("a command must come first, before '" + name + "'", "");
  fail_usage("there is no command '" + name + "'" + frontend::did_you_mean(name, names), "");
}

}  // namespace

Request read_arguments(int argc, const char* const* argv, const std::vector<Usage>& usages) {
  if (argc < 2) {
    std::string names;
    for (const Usage& usage : usages) names += (names.empty() ? "" : ", ") + usage.name;
    fail_usage("give a command: " + names, "");
  }
  const std::string first = argv[1];
  if (first == "--version") return {.text = std::string("fmdp ") + version() + "\n"};
  if (first == "--man-page") return {.text = man_page(usages)};
  if (first == "--bash-completion") return {.text = bash_completion(usages)};
  if (first == "help" && argc > 2) return {.text = command_help(usages[find_command(argv[2], usages)])};
  if (first == "help" || first == "--help" || first == "-h") return {.text = general_help(usages)};
  const std::size_t command = find_command(first, usages);
  if (!read_options(argc - 1, argv + 1, usages[command])) return {.text = command_help(usages[command])};
  return {.command = command};
}

}  // namespace fmdp::cli
