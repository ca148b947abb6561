// A policy in words. The rows are data, so that `show` and the report can each lay them out.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "app/library/data/data.hpp"

namespace fmdp::app {

struct PolicyText {
  struct Row {
    std::string when;  // A condition, a state, or a term of the value function.
    std::string then;  // An action, or a weight.
  };
  std::string introduction;  // Whole sentences.
  std::vector<Row> rows;
  std::size_t omitted = 0;  // Rows past the limit.
  std::string conclusion;   // What happens where no row applies; may be empty.
};

PolicyText word_policy(const PolicyData& policy, std::size_t most_rows);

// What a table falls back on; empty where it never does.
std::string fallback_text(const ir::Model& model, const solver::TablePolicy& table);

struct WeightedTerms {
  struct Term {
    std::string text;  // "constant" for that term.
    double weight = 0;
  };
  std::vector<Term> terms;  // Largest first.
  std::size_t omitted = 0;
};

// Of the policy's value function. A table or a network has none.
WeightedTerms largest_terms(const PolicyData& policy, std::size_t most);

// Safe for a terminal.
std::string plain_text(const PolicyText& text);

}  // namespace fmdp::app
