// How the public enumerations are spelt in flags, in JSON and in Python.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "fmdp/fmdp.hpp"

namespace fmdp::app {

// Each table is in the order of its enumeration.
template <typename... Words>
constexpr auto words(Words... each) {
  return std::array<std::string_view, sizeof...(Words)>{each...};
}
constexpr auto spellings(Method) { return words("auto", "pi", "alp", "maxnorm", "exact", "sampled"); }
constexpr auto spellings(Basis) { return words("model", "singles", "pairs", "auto", "network"); }
constexpr auto spellings(Weights) { return words("model", "uniform", "stationary", "adaptive"); }
constexpr auto spellings(Evaluation) { return words("fixed-point", "residual", "iterative"); }
constexpr auto spellings(Stop) {
  return words("converged", "cycle", "max-iterations", "time-limit", "interrupted", "stalled");
}
constexpr auto spellings(Certificate::Test) {
  return words("exact", "bernstein", "t", "residual", "betting");
}
constexpr auto spellings(Severity) { return words("error", "warning", "note"); }
constexpr auto spellings(Language) { return words("fmdp", "rddl", "spudd"); }
constexpr auto spellings(ModelFormat) { return words("fmdp", "rddl", "spudd", "dot"); }
constexpr auto spellings(Baseline) { return words("noop", "random"); }

template <typename Enum>
std::string spell(Enum value) {
  return std::string(spellings(value).at(static_cast<std::size_t>(value)));
}

template <typename Enum>
std::optional<Enum> find_spelling(std::string_view word) {
  constexpr auto table = spellings(Enum{});
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (table[i] == word) return static_cast<Enum>(i);
  }
  return std::nullopt;
}

// "noop|random"
template <typename Enum>
std::string list_spellings() {
  std::string text;
  for (const std::string_view word : spellings(Enum{})) text.append(text.empty() ? "" : "|").append(word);
  return text;
}

template <typename Enum>
Enum parse_spelling(const std::string& word, const std::string& option) {
  if (const auto found = find_spelling<Enum>(word)) return *found;
  throw Error(Fault::usage, "bad-option",
              option + " must be one of " + list_spellings<Enum>() + ", not '" + word + "'");
}

}  // namespace fmdp::app
