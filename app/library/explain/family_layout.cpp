#include "app/library/explain/family_layout.hpp"

#include <fmt/format.h>

#include <set>

namespace fmdp::app {
namespace {

class FamilyLayout {
 public:
  FamilyLayout(const ir::Model& model, const Inputs& inputs, const Family& family) : inputs_(inputs) {
    for (const ir::VarId id : family) {
      part_.members.push_back({id});
      arguments_.push_back(GroundName::of(model.variable(id).name).arguments);
    }
    part_.name = model.variable(family[0]).name;
    if (family.size() > 1) {
      for (std::size_t i = 0; i < arguments_[0].size(); ++i) letters_.emplace_back(1, 'i' + i % 18);
      part_.name = GroundName::of(part_.name).with(letters_);
      add_own_columns();
    }
    constexpr std::size_t most_shared = 24;
    const bool reads_all = part_.columns.empty() || inputs.columns().size() <= most_shared;
    for (std::size_t input = 0; input < inputs.columns().size(); ++input) {
      if (!reads_all && !inputs.name(input).arguments.empty()) continue;
      part_.columns.push_back(inputs.columns()[input]);
      for (TreePolicy::Member& member : part_.members) member.inputs.push_back(input);
    }
    if (family.size() == 1) return;
    std::vector<std::string> labels;
    labels.reserve(family.size());
    for (const std::vector<std::string>& each : arguments_) labels.push_back(tuple_text(each));
    part_.columns.push_back({tuple_text(letters_), ir::Domain::enumeration(std::move(labels))});
  }

  TreePolicy::Part take() && { return std::move(part_); }

 private:
  static std::string tuple_text(const std::vector<std::string>& items) {
    return items.size() == 1 ? items[0] : fmt::format("({})", fmt::join(items, ","));
  }

  // The families of inputs that take all of a member's arguments, or one of them.
  void add_own_columns() {
    for (std::size_t input = 0; input < inputs_.columns().size(); ++input)
      by_name_[inputs_.columns()[input].name] = input;
    std::set<std::pair<std::string, std::string>> seen;
    for (std::size_t input = 0; input < inputs_.columns().size(); ++input) {
      const GroundName& name = inputs_.name(input);
      const std::size_t count = name.arguments.size();
      if ((count != 1 && count != letters_.size()) || !seen.insert({name.head, name.tail}).second) continue;
      for (std::size_t first = 0; first + count <= letters_.size(); ++first)
        add_own_column(input, first, count);
    }
  }

  void add_own_column(std::size_t like, std::size_t first, std::size_t count) {
    const GroundName& name = inputs_.name(like);
    Column column = inputs_.columns()[like];
    std::vector<std::size_t> found;
    for (const std::vector<std::string>& arguments : arguments_) {
      const auto entry = by_name_.find(name.with(std::span(arguments).subspan(first, count)));
      if (entry == by_name_.end()) return;
      const ir::Domain& domain = inputs_.columns()[entry->second].domain;
      if (domain.lowest != column.domain.lowest || domain.size != column.domain.size) return;
      found.push_back(entry->second);
    }
    column.name = name.with(std::span(letters_).subspan(first, count));
    part_.columns.push_back(std::move(column));
    for (std::size_t i = 0; i < found.size(); ++i) part_.members[i].inputs.push_back(found[i]);
  }

  const Inputs& inputs_;
  TreePolicy::Part part_;
  std::vector<std::vector<std::string>> arguments_;  // By member.
  std::vector<std::string> letters_;                 // That stand for them.
  std::map<std::string, std::size_t> by_name_;
};

}  // namespace

TreePolicy::Part lay_out_family(const ir::Model& model, const Inputs& inputs, const Family& family) {
  return FamilyLayout(model, inputs, family).take();
}

}  // namespace fmdp::app
