#include "app/play/vocabulary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include "app/library/api/assignments.hpp"

namespace fmdp::play {
namespace {

// Without the marks of enumerated values and objects.
std::string bare(std::string text) {
  std::erase_if(text, [](char each) { return each == '@' || each == '$'; });
  return text;
}

bool equal_ignoring_case(std::string_view left, std::string_view right) {
  return std::ranges::equal(
      left, right, [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); });
}

std::string ground_name(const Fluent& fluent) {
  if (fluent.arguments.empty()) return fluent.name;
  return fmt::format("{}({})", fluent.name, fmt::join(fluent.arguments, ","));
}

// pyRDDLGym writes every value in lower case, so an exact match is only preferred.
const Value& observed_value(const Variable& variable, const std::string& text) {
  const std::string wanted = bare(text);
  const Value* near = nullptr;
  for (const Value& value : variable.values) {
    const std::string label = bare(app::label_of(value));
    if (label == wanted) return value;
    if (equal_ignoring_case(label, wanted)) near = &value;
  }
  if (near != nullptr) return *near;
  throw protocol_error(
      fmt::format("sent '{}', which is not a value of '{}'", text.substr(0, 80), variable.name));
}

Fluent split_ground_name(const std::string& name) {
  const std::size_t open = name.find('(');
  Fluent fluent{.name = name.substr(0, open)};
  if (open == std::string::npos) return fluent;
  std::istringstream arguments(name.substr(open + 1, name.size() - open - 2));
  for (std::string each; std::getline(arguments, each, ',');) fluent.arguments.push_back(each);
  return fluent;
}

}  // namespace

Vocabulary::Vocabulary(const Model& model, bool bare_enums) : bare_enums_(bare_enums) {
  for (const Variable& variable : model.state_variables()) variables_.emplace(bare(variable.name), variable);
}

Assignment Vocabulary::state(const std::vector<Fluent>& fluents) const {
  Assignment state;
  for (const Fluent& fluent : fluents) {
    const std::string name = ground_name(fluent);
    const auto found = variables_.find(bare(name));
    if (found == variables_.end()) {
      throw protocol_error(
          fmt::format("sent '{}', which is not a state fluent of its task", name.substr(0, 200)));
    }
    state[found->second.name] = observed_value(found->second, fluent.value);
  }
  return state;
}

std::vector<Fluent> Vocabulary::fluents(const Assignment& action) const {
  std::vector<Fluent> fluents;
  fluents.reserve(action.size());
  for (const auto& [name, value] : action) {
    Fluent& fluent = fluents.emplace_back(split_ground_name(bare_enums_ ? bare(name) : name));
    fluent.value = bare_enums_ ? bare(app::label_of(value)) : app::label_of(value);
  }
  return fluents;
}

}  // namespace fmdp::play
