// Options of the usual types. Each writes into a target that must outlive it.
#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <type_traits>

#include "app/cli/command.hpp"
#include "app/library/data/spelling.hpp"
#include "ir/from_chars.hpp"

namespace fmdp::cli {

// Fault::usage: "--name takes `wanted`, not 'text'".
[[noreturn]] void reject_value(const std::string& name, const std::string& wanted, const std::string& text);

// Decimal only, so that 010 is ten. `wanted` says the range in words.
template <typename Number>
Number parse_number(const std::string& text, const std::string& name, const std::string& wanted,
                    Number low = 0, Number high = std::numeric_limits<Number>::max()) {
  Number number{};
  const auto [end, error] = ir::from_chars(text.data(), text.data() + text.size(), number);
  const bool valid = error == std::errc() && end == text.data() + text.size();
  if (!(valid && number >= low && number <= high)) reject_value(name, wanted, text);
  return number;
}

template <typename Whole>
Option count_option(const std::string& name, std::string help, Whole& target, std::type_identity_t<Whole> low,
                    std::type_identity_t<Whole> high = std::numeric_limits<Whole>::max()) {
  return {name, "N", std::move(help), [=, &target](const std::string& text) {
            const std::string wanted =
                "a whole number from " + std::to_string(low) + " to " + std::to_string(high);
            target = parse_number(text, name, wanted, low, high);
          }};
}

template <typename Enum>
Option choice_option(const std::string& name, std::string help, Enum& target) {
  return {name, app::list_spellings<Enum>(), std::move(help),
          [name, &target](const std::string& text) { target = app::parse_spelling<Enum>(text, name); }};
}

Option flag_option(std::string name, std::string help, bool& target, bool value = true);
// Refuses an empty text, which is usually a shell variable that was not set.
Option text_option(std::string names, std::string value, std::string help, std::string& target);
// -o FILE, where `-` is standard output.
Option output_option(std::string help, std::string& path);
constexpr std::string_view standard_output = "/dev/stdout";
Option policy_argument(std::string& path);

}  // namespace fmdp::cli
