// A decision diagram as an indented tree of tests.
#pragma once

#include "app/library/wording/policy_text.hpp"

namespace fmdp::app {

struct TreeRoot {
  std::string heading;  // Shown only where there are several roots.
  std::uint32_t edge = 0;
};

// Adds at most `most_rows` rows, and `leaves` holds the text of each leaf. Where that is too few, the tests
// nearest the top are shown, and a row says which leaves lie below it.
void add_tree(const ir::Model& model, const solver::StateDiagrams& diagrams, std::span<const TreeRoot> roots,
              std::span<const std::string> leaves, std::size_t most_rows, PolicyText& text);

}  // namespace fmdp::app
