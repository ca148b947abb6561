// Indexes the parts of a .fmdp statement: expressions, types, parameters and generators.
#pragma once

#include "frontend/navigation/indexer.hpp"

namespace fmdp::frontend::navigation {

class FmdpPhrases : public Indexer {
 protected:
  explicit FmdpPhrases(std::string_view text) : Indexer(text, Language::fmdp) {}

  bool at_name(int ahead = 0) const;
  // Whether a declaration or an import starts here, even if the last statement is unfinished.
  bool at_declaration() const;

  // Each stops before one of `stops` outside brackets, and where the statement ends or the next begins.
  void expression(Words stops = {});
  void type(Words stops, std::optional<std::size_t> owner);
  // Both return the locals, whose scopes have begun and are still to be ended.
  std::vector<std::size_t> parameters(std::size_t owner, bool lone_word_is_name);
  std::vector<std::size_t> generators();
  void end_scopes(const std::vector<std::size_t>& locals, std::uint32_t end);

  // Recursion stops here, and what lies deeper is read as if it were flat.
  static constexpr int deepest = 200;
  int depth_ = 0;

 private:
  bool follows_operand() const;
  bool at_boundary() const;
  void operand();
  void list(std::string_view closer);
  void arguments();
  void rows();
};

}  // namespace fmdp::frontend::navigation
