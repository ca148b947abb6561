// SPUDD repeats every CPD and cost in every action. What most actions share becomes the default model, so
// that an action's Effects are only what it changes.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "frontend/common/readers.hpp"
#include "frontend/spudd/initial.hpp"

namespace fmdp::frontend {
namespace spudd {
namespace {

class ActionMerger {
 public:
  ActionMerger(Compilation& compilation, const Document& document, Lowering& lowering)
      : compilation_(compilation), builder_(compilation.builder()), document_(document), lowering_(lowering) {
    const double cpds =
        static_cast<double>(document.actions.size()) * static_cast<double>(document.variables.size());
    compilation.require(Limit::grounding_work, cpds, document.actions.back().location);
    for (const Action& action : document.actions) {
      warn_of_missing_cpd(action);
      compilation.reserve_variables(1, action.location);
      chosen_.push_back(builder_.read(
          builder_.add_action(action.name, ir::Domain::boolean(), 0, action.location.origin())));
    }
    builder_.draft().concurrency = 1;
    builder_.draft().constraints.push_back(
        {builder_.pool().make(ir::Op::any, chosen_), document.actions.front().location.origin()});
  }

  const std::vector<ir::ExprId>& chosen() const { return chosen_; }

  void define_next(const StateVariable& variable) {
    compilation_.work(variable.location, static_cast<double>(chosen_.size()));
    std::map<ir::ExprId, std::vector<ir::ExprId>> users;
    for (std::size_t i = 0; i < chosen_.size(); ++i) {
      compilation_.diagnostics().attempt(
          [&] { users[distribution(document_.actions[i], variable.id)].push_back(chosen_[i]); });
    }
    if (users.empty()) return;
    // On a tie the lowest id wins, which is keeping the value if any action does.
    const ir::ExprId shared =
        std::ranges::max_element(users, {}, [](const auto& entry) { return entry.second.size(); })->first;
    ir::ExprId merged = shared;
    for (const auto& [own, actions] : users) {
      if (own != shared)
        merged = builder_.pool().choose(builder_.pool().make(ir::Op::any, actions), own, merged);
    }
    builder_.define(builder_.next(variable.id), merged,
                    lowering_.invalid_leaf(variable.id).value_or(variable.location).origin());
  }

  void add_costs() {
    // An action may pay one term twice, so a key also says which time it is.
    std::map<std::pair<ir::ExprId, int>, std::vector<std::size_t>> payers;
    for (std::size_t i = 0; i < chosen_.size(); ++i) {
      std::map<ir::ExprId, int> times;
      for (const Diagram* cost : document_.actions[i].costs) {
        compilation_.diagnostics().attempt([&] {
          for (const ir::ExprId term : builder_.pool().additive_terms(lowering_.function(*cost))) {
            payers[{term, times[term]++}].push_back(i);
          }
        });
      }
    }
    for (const auto& [key, actions] : payers) {
      const ir::ExprId term =
          builder_.pool().choose(one_of(actions), builder_.pool().negate(key.first), ir::ExprPool::zero);
      builder_.draft().rewards.push_back({term, document_.actions[actions[0]].costs[0]->location.origin()});
    }
  }

 private:
  ir::ExprId distribution(const Action& action, ir::VarId state) {
    const auto cpd = action.cpds.find(state);
    return cpd != action.cpds.end() ? lowering_.distribution(*cpd->second, state) : builder_.read(state);
  }

  void warn_of_missing_cpd(const Action& action) {
    const auto missing = std::ranges::find_if(document_.variables, [&](const StateVariable& variable) {
      return !action.cpds.contains(variable.id);
    });
    if (missing == document_.variables.end()) return;
    compilation_.diagnostics().warning(
        "missing-cpd",
        fmt::format("'{}' gives no CPD for '{}', which therefore keeps its value", action.name,
                    builder_.draft().variable(missing->id).name),
        action.location);
  }

  // True when one of these actions is chosen, and in the default model if they are the majority.
  ir::ExprId one_of(const std::vector<std::size_t>& actions) {
    const bool majority = 2 * actions.size() > chosen_.size();
    std::vector<ir::ExprId> listed;
    for (std::size_t i = 0; majority && i < chosen_.size(); ++i) {
      if (!std::ranges::binary_search(actions, i)) listed.push_back(chosen_[i]);
    }
    for (std::size_t i = 0; !majority && i < actions.size(); ++i) listed.push_back(chosen_[actions[i]]);
    const ir::ExprId any = builder_.pool().make(ir::Op::any, std::move(listed));
    return majority ? builder_.pool().logical_not(any) : any;
  }

  Compilation& compilation_;
  ir::ModelBuilder& builder_;
  const Document& document_;
  Lowering& lowering_;
  std::vector<ir::ExprId> chosen_;  // By action.
};

Vocabulary vocabulary_of(ir::ModelBuilder& builder, const Document& document,
                         std::span<const ir::ExprId> chosen) {
  using Yields = Vocabulary::Symbol::Yields;
  Vocabulary vocabulary;
  std::set<std::string> taken;
  const auto add = [&](const std::string& name, Yields yields, std::size_t type, ir::ExprId value,
                       Location where) {
    if (!taken.insert(name).second) return;
    vocabulary.symbols.push_back(
        {name, {}, yields, type, [value](auto /*indices*/) { return value; }, where});
  };
  std::map<std::vector<std::string>, std::size_t> types;
  for (const auto& [id, where] : document.variables) {
    const ir::Variable& variable = builder.draft().variable(id);
    const auto [type, is_new] = types.emplace(*variable.domain.labels, types.size());
    if (is_new) vocabulary.types.push_back({"", type->first, where});
    add(variable.name, Yields::value_of_type, type->second, builder.read(id), where);
  }
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    add(document.actions[i].name, Yields::boolean, 0, chosen[i], document.actions[i].location);
  }
  return vocabulary;
}

}  // namespace
}  // namespace spudd

Vocabulary read_spudd(Compilation& compilation, const Source& source) {
  ir::ModelBuilder& builder = compilation.builder();
  Diagnostics& diagnostics = compilation.diagnostics();
  const spudd::Document document = spudd::parse_document(compilation, source);
  builder.draft().name = std::filesystem::path(source.path()).stem().string();

  spudd::Lowering lowering(compilation, document.unnormalised);
  spudd::ActionMerger actions(compilation, document, lowering);
  for (const spudd::StateVariable& variable : document.variables) actions.define_next(variable);
  if (const spudd::Diagram* reward = document.reward) {
    diagnostics.attempt([&] {
      builder.draft().rewards.push_back({lowering.function(*reward), reward->location.origin()});
    });
  }
  actions.add_costs();
  diagnostics.attempt([&] { spudd::define_initial(compilation, document, lowering); });
  diagnostics.stop_if_errors();
  return spudd::vocabulary_of(builder, document, actions.chosen());
}

}  // namespace fmdp::frontend
