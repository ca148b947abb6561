// A policy in words. The rows are data, so that `show` and the report can each lay them out.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "app/library/data/data.hpp"
#include "app/library/wording/expression_text.hpp"

namespace fmdp::app {

struct WeightedTerms {
  struct Term {
    std::string text;  // "constant" for that term.
    double weight = 0;
  };
  std::vector<Term> terms;  // Largest first.
  std::size_t omitted = 0;
};

struct PolicyText {
  struct Row {
    std::string when;  // A condition, or a term of the value function.
    std::string then;  // An action, or a weight. In a tree it is empty where the next rows say more.
    std::size_t depth = 0;
  };
  std::string title;         // A noun phrase, for the summary.
  std::string introduction;  // Whole sentences.
  enum class Rows { terms, rules, branches } rows_are = Rows::terms;
  WeightedTerms terms;  // Of the value function, if it is a weighted sum.
  std::vector<Row> rows;
  std::size_t omitted = 0;   // Rows past the limit.
  std::string conclusion;    // What happens where no row applies; may be empty.
  std::string fallback;      // What a table falls back on; empty where it never does.
  bool is_abridged = false;  // Some rows only sum up what more would have said.
  std::vector<std::string>
      grid;  // Lines that say all in less room than the rows, which they replace in plain text.
};

PolicyText word_policy(const PolicyData& policy, std::size_t most_rows);

// Safe for a terminal.
std::string plain_text(const PolicyText& text);

// It leaves rows that are terms to `word_policy`.
#define FMDP_DECLARE_WORDING(Kind) \
  PolicyText word_kind(const ir::Model& model, const solver::Kind& policy, std::size_t most_rows);
FMDP_POLICY_KINDS(FMDP_DECLARE_WORDING)

std::string default_behaviour(const ir::Model& model);
WeightedTerms largest_weights(const std::vector<double>& weights, std::size_t most,
                              const std::function<std::string(std::size_t)>& term);
WeightedTerms largest_entries(const ir::Model& model, const solver::FactoredValue& value, std::size_t most);

}  // namespace fmdp::app
