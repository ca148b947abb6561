#include "app/cli/options.hpp"

#include <fmt/core.h>

namespace fmdp::cli {

void reject_value(const std::string& name, const std::string& wanted, const std::string& text) {
  throw Error(Fault::usage, "bad-option", fmt::format("{} takes {}, not '{}'", name, wanted, text));
}

Option flag_option(std::string name, std::string help, bool& target, bool value) {
  return {std::move(name), "", std::move(help), [&target, value](const std::string&) { target = value; }};
}

Option text_option(std::string names, std::string value, std::string help, std::string& target) {
  Option option{std::move(names), std::move(value), std::move(help)};
  option.set = [&target, name = option.last_name()](const std::string& text) {
    if (text.empty()) reject_value(name, "a name", text);
    target = text;
  };
  return option;
}

Option output_option(std::string help, std::string& path) {
  Option option = text_option("-o,--output", "FILE", std::move(help), path);
  option.set = [set = option.set](const std::string& text) {
    set(text == "-" ? std::string(standard_output) : text);
  };
  return option;
}

Option policy_argument(std::string& path) {
  return text_option("POLICY", "", "A file that `fmdp solve -o` wrote", path).required();
}

}  // namespace fmdp::cli
