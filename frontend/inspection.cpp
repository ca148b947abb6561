#include "frontend/inspection.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace fmdp::frontend {
namespace {

// "up" of "up(3)", and "up'" of "up'(3)".
std::string family_of(const ir::Variable& variable) {
  return variable.name.substr(0, variable.name.find('('));
}

std::string declared_name(const ir::Model& model, ir::VarId id) {
  return family_of(model.variable(model.variable(id).role == ir::Role::next ? model.current(id) : id));
}

// The modeller gave no name to the draws within an expression, so what they read counts instead.
class ParentFinder {
 public:
  explicit ParentFinder(const ir::Model& model) : model_(model) {
    for (const ir::Draw& draw : model.transition) {
      if (model.variable(draw.variable).name.starts_with(ir::unnamed_draw))
        unnamed_[draw.variable] = draw.distribution;
    }
  }

  std::set<ir::VarId> parents(std::vector<ir::ExprId> cpds) const {
    std::set<ir::VarId> found;
    while (!cpds.empty()) {
      const ir::Scope scope = model_.pool.scope(cpds);
      cpds.clear();
      for (const ir::VarId id : scope) {
        if (found.insert(id).second && unnamed_.contains(id)) cpds.push_back(unnamed_.at(id));
      }
    }
    std::erase_if(found, [&](ir::VarId id) { return unnamed_.contains(id); });
    return found;
  }

 private:
  const ir::Model& model_;
  std::map<ir::VarId, ir::ExprId> unnamed_;
};

// RDDL's numbers have a range of their own for each ground instance.
void describe_domains(const ir::Model& model, Glossary& glossary) {
  std::map<Description*, std::pair<double, double>> extents;
  for (const ir::Variable& variable : model.variables) {
    const auto entry = glossary.values.find(family_of(variable));
    if (entry == glossary.values.end()) continue;
    Description& description = entry->second;
    const ir::Domain& domain = variable.domain;
    if (description.variables++ == 0 && domain.has_real_labels) {
      description.range = describe_range(domain);
      if (!description.indices.empty()) description.range += " for " + variable.name;
    }
    if (domain.kind != ir::Domain::Kind::integer) continue;
    const std::pair own(domain.number(0), domain.number(domain.size - 1));
    auto& [lowest, highest] = extents.try_emplace(&description, own).first->second;
    lowest = std::min(lowest, own.first);
    highest = std::max(highest, own.second);
  }
  for (const auto& [description, extent] : extents)
    description->range = fmt::format("{:.0f}..{:.0f}", extent.first, extent.second);
}

void describe_arcs(const ir::Model& model, const ir::Budget& budget, Glossary& glossary) {
  struct Family {
    ir::VarId first{};
    std::vector<ir::ExprId> cpds;
  };
  std::map<std::string, Family> families;
  for (const ir::Draw& draw : model.transition) {
    std::string name = declared_name(model, draw.variable);
    if (!glossary.values.contains(name)) continue;
    families.try_emplace(std::move(name), Family{draw.variable})
        .first->second.cpds.push_back(draw.distribution);
  }
  const ParentFinder finder(model);
  for (const auto& [name, family] : families) {
    budget.check("describing the model");
    Description& description = glossary.values[name];
    description.has_cpd = true;
    description.parents.clear();
    description.example = model.variable(family.first).name;
    for (const ir::VarId id : finder.parents({family.cpds.front()}))
      description.example_parents.push_back(model.variable(id).name);
    for (const ir::VarId id : finder.parents(family.cpds)) {
      if (!description.parents.insert(family_of(model.variable(id))).second) continue;
      const auto parent = glossary.values.find(declared_name(model, id));
      if (parent != glossary.values.end())
        parent->second.children.insert(family_of(model.variable(family.first)));
    }
  }
}

}  // namespace

std::string describe_range(const ir::Domain& domain) {
  constexpr ir::Value most_listed = 12;
  if (domain.kind == ir::Domain::Kind::boolean) return {};
  if (domain.kind == ir::Domain::Kind::integer)
    return fmt::format("{}..{}", domain.lowest, domain.lowest + domain.size - 1);
  std::string text = "{";
  for (ir::Value value = 0; value < std::min(domain.size, most_listed); ++value)
    text += (value == 0 ? "" : ", ") + domain.label(value);
  return text + (domain.size > most_listed ? fmt::format(", and {} more}}", domain.size - most_listed) : "}");
}

std::string describe_range(double lowest, double highest) {
  return lowest == highest ? fmt::format("{:.10g}", lowest)
                           : fmt::format("{:.10g} to {:.10g}", lowest, highest);
}

void describe_variables(const ir::Model& model, const ir::Budget& budget, Glossary& glossary) {
  describe_domains(model, glossary);
  describe_arcs(model, budget, glossary);
}

}  // namespace fmdp::frontend
