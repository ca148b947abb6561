// The global names of a model: its own, then those of the `std` modules, then those built in.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "frontend/common/readers.hpp"
#include "frontend/fmdp/value.hpp"

namespace fmdp::frontend::language {

class Names {
 public:
  explicit Names(Compilation& compilation);

  void import(const Vocabulary& vocabulary);
  void declare(Module& module);
  // Each makes a type that no name finds yet.
  Symbol& add_type(std::string name, Location where, Type type);
  Symbol& add_data_type(const std::string& name, Location where, std::vector<std::string> labels);

  // Library modules do not see the model's names. Null where there is no such name.
  Symbol* find(const Expr& use, bool from_library) const;
  Symbol* find_type(const std::string& name, bool from_library) const;
  std::vector<std::string> spellings(bool types_only) const;

  const Symbol* find_label(const std::string& name) const { return look_up(labels_, name); }
  const Symbol& label(double id) const { return *labels_by_id_[static_cast<std::size_t>(id) - first_label]; }

 private:
  using Table = std::map<std::string, Symbol*>;
  struct Level {
    Table values;
    Table types;
  };
  // Past 0 and 1, which the IR would simplify as conditions.
  static constexpr std::size_t first_label = 2;

  static Symbol* look_up(const Table& table, const std::string& name);
  void declare(Statement& statement, Level& level);
  void declare_enumeration(Expr& braces, const std::string& name);
  Symbol& add_label(const std::string& name, Location where);
  void report_duplicate(const std::string& name, Location where, const Symbol& earlier);

  Compilation& compilation_;
  std::deque<Symbol> symbols_;
  std::deque<Enumeration> enumerations_;
  std::map<std::vector<std::string>, Symbol*> unnamed_enumerations_;
  Level model_;
  Level library_;
  Level builtin_;
  Table for_library_;  // Built in, but only the `std` modules see them.
  Table labels_;
  std::vector<const Symbol*> labels_by_id_;
};

}  // namespace fmdp::frontend::language
