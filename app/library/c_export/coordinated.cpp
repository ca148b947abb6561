// Mirrors solver/factored/coordinated_agent, whose header explains the plan.
#include <algorithm>
#include <map>

#include "app/library/c_export/parts.hpp"
#include "solver/agents/coordinated_agent.hpp"

namespace fmdp::app {
namespace {

constexpr std::string_view c_coordinated_decision = R"c(
/* A step's table is the sum of its terms and of its children's messages. */
static inline void fmdp_fill(int32_t step, const int *state, const double *messages, double *table) {
  const int32_t entries = fmdp_entries[step];
  int32_t e, k, read;
  for (e = 0; e < entries; ++e) table[e] = 0;
  for (k = fmdp_first_term[step]; k < fmdp_first_term[step + 1]; ++k) {
    const double *values = fmdp_values + fmdp_term_values[k];
    for (read = fmdp_first_read[k]; read < fmdp_first_read[k + 1]; ++read) {
      values += (int32_t)fmdp_read_stride[read] * state[fmdp_read_variable[read]];
    }
    for (e = 0; e < entries; ++e) table[e] += values[fmdp_offsets[fmdp_term_offsets[k] + e]];
  }
  for (k = fmdp_first_child[step]; k < fmdp_first_child[step + 1]; ++k) {
    const int32_t child = fmdp_children[k];
    const double *message = messages + fmdp_first_message[child];
    for (e = 0; e < entries; ++e) table[e] += message[fmdp_offsets[fmdp_from_parent[child] + e]];
  }
}

/* Variable elimination over the action: maximises step by step, and then retraces the best choices. */
static inline void fmdp_decide(const int *state, int steps_left, int *action) {
  FMDP_SCRATCH double table[FMDP_WIDEST], messages[FMDP_MESSAGES];
  FMDP_SCRATCH int32_t chosen[FMDP_MESSAGES], taken[FMDP_STEPS];
  int32_t step, m, e;
  (void)steps_left;
  for (step = 0; step < FMDP_STEPS; ++step) {
    const int32_t first = fmdp_first_message[step], size = fmdp_first_message[step + 1] - first;
    fmdp_fill(step, state, messages, table);
    for (m = 0; m < size; ++m) {
      int32_t best = m;
      for (e = m + size; e < fmdp_entries[step]; e += size) best = table[e] > table[best] ? e : best;
      messages[first + m] = table[best];
      chosen[first + m] = best;
    }
  }
  if (messages[FMDP_MESSAGES - 1] < -DBL_MAX) return;
  taken[FMDP_STEPS - 1] = 0;
  for (step = FMDP_STEPS - 2; step >= 0; --step) {
    const int32_t first = fmdp_first_message[step], size = fmdp_first_message[step + 1] - first;
    taken[step] = chosen[first + fmdp_offsets[fmdp_from_parent[step] + taken[fmdp_parent[step]]]];
    fmdp_take_listed(fmdp_first_listed[step] + taken[step] / size, action);
  }
}
)c";

// The plan as flat arrays, by the names that the C gives them.
class FlatPlan {
 public:
  explicit FlatPlan(const solver::CoordinationPlan& plan) {
    for (const char* name : {"first_term", "first_read", "first_child", "first_message"}) arrays_[name] = {0};
    for (const char* name :
         {"term_values", "term_offsets", "read_variable", "read_stride", "children", "offsets"}) {
      arrays_[name] = {};
    }
    for (const solver::CoordinationPlan::Step& step : plan.steps) add(step);
  }

  void write(CSource& source, const ir::Model& model) const {
    const CSource::Integers& entries = arrays_.at("entries");
    const std::size_t messages = arrays_.at("first_message").back();
    const std::size_t widest = std::ranges::max(entries);
    source.define("FMDP_STEPS", entries.size());
    source.define("FMDP_MESSAGES", messages);
    source.define("FMDP_WIDEST", widest);
    source.use_scratch(sizeof(double) * (widest + 2 * messages + entries.size()));
    for (const auto& [name, values] : arrays_) source.integers("fmdp_" + name, values);
    source.reals("fmdp_values", values_);
    write_c_actions(source, model, settings_, "listed");
  }

 private:
  void append(const char* name, std::size_t value) {
    arrays_[name].push_back(static_cast<std::int64_t>(value));
  }

  // Alike parts of a model have the same offsets, which are stored once.
  std::size_t place(const std::vector<std::uint32_t>& offsets) {
    CSource::Integers& all = arrays_["offsets"];
    const auto [entry, is_new] = placed_.try_emplace(offsets, all.size());
    if (is_new) all.insert(all.end(), offsets.begin(), offsets.end());
    return entry->second;
  }

  void add(const solver::CoordinationPlan::Step& step) {
    for (const solver::CoordinationPlan::Term& term : step.terms) {
      append("term_values", values_.size());
      values_.insert(values_.end(), term.table.begin(), term.table.end());
      append("term_offsets", place(term.offsets));
      for (const solver::CoordinationPlan::Term::Read& read : term.reads) {
        append("read_variable", read.variable);
        append("read_stride", read.stride);
      }
      append("first_read", arrays_["read_stride"].size());
    }
    append("first_term", arrays_["term_values"].size());
    for (const std::size_t child : step.children) append("children", child);
    append("first_child", arrays_["children"].size());
    append("entries", step.entries);
    append("first_message", arrays_["first_message"].back() + step.message_entries);
    append("parent", step.parent);
    append("from_parent", place(step.from_parent));
    append("first_listed", settings_.size());
    settings_.insert(settings_.end(), step.settings.begin(), step.settings.end());
  }

  std::map<std::string, CSource::Integers> arrays_;
  std::map<std::vector<std::uint32_t>, std::size_t> placed_;
  std::vector<double> values_;
  std::vector<ir::Action> settings_;
};

}  // namespace

void write_c_decision(CSource& source, const ir::Model& model, const solver::CoordinatedPolicy& policy,
                      const ir::Budget& budget) {
  solver::CoordinationPlan plan = solver::plan_coordination(model, policy, budget);
  plan.steps.back().parent = 0;
  FlatPlan(plan).write(source, model);
  source.code(c_coordinated_decision);
}

}  // namespace fmdp::app
