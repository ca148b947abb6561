// Finds contexts on random walks: each state gives the box that holds all that can follow it, which is then
// loosened as far as one variable stays dead.
#include <algorithm>

#include "ir/actions.hpp"
#include "solver/dynamics/dynamics.hpp"
#include "solver/presolve/liveness.hpp"
#include "solver/presolve/state_merger.hpp"

namespace fmdp::solver {
namespace {

constexpr double most_context_work = 6e7;  // Expression nodes: about half a second.
constexpr std::size_t most_contexts = 500, most_landmarks = 4096;
constexpr int fruitless_walks = 40, context_walk_steps = 30;

bool tests_any(const Context& context, const ir::Scope& variables) {
  return std::ranges::any_of(context.when, [&](const Context::Span& span) {
    return std::ranges::binary_search(variables, span.variable);
  });
}

// Puts a context after those that ignore what it tests, and before the others. It does without the variables
// that those test.
void insert_in_order(Context added, std::vector<Context>& contexts) {
  std::vector<Context> before{added}, after;
  for (auto each = contexts.rbegin(); each != contexts.rend(); ++each) {
    const bool is_needed =
        std::ranges::any_of(before, [&](const Context& later) { return tests_any(later, each->ignored); });
    (is_needed ? before : after).push_back(std::move(*each));
  }
  for (const Context& earlier : before) {
    for (const Context::Span& span : earlier.when) std::erase(added.ignored, span.variable);
  }
  before[0] = std::move(added);
  contexts.assign(before.rbegin(), before.rend() - (before[0].ignored.empty() ? 1 : 0));
  contexts.insert(contexts.end(), after.rbegin(), after.rend());
}

class ContextSearch {
 public:
  ContextSearch(const ir::Model& model, const Relevance& relevance, const ir::Budget& budget)
      : model_(model),
        budget_(budget),
        liveness_(model, relevance, budget),
        packer_(model),
        merger_(model, {}),
        start_(model, compile_start(model, relevance.ignored, budget)),
        dynamics_(model, compile_successors(model, relevance.ignored, budget)),
        failures_(model.state_count) {
    constexpr std::size_t most_tried_actions = 4096;
    actions_ = ir::list_actions(model, most_tried_actions, budget, relevance.idle_actions).value_or(actions_);
    for (std::size_t i = 0; i < model.state_count; ++i) seen_.emplace_back(model.variables[i].domain.size);
  }

  std::vector<Context> run() && {
    for (int fruitless = 0; fruitless < fruitless_walks && !is_spent();) {
      const std::size_t before = landmarks_.size();
      walk();
      fruitless = landmarks_.size() > before ? 0 : fruitless + 1;
    }
    return std::move(contexts_);
  }

 private:
  bool is_spent() const {
    return liveness_.work() + static_cast<double>(dynamics_.work()) > most_context_work ||
           contexts_.size() >= most_contexts || landmarks_.size() >= most_landmarks;
  }

  // Most walks start from a state that showed something new, as chance alone seldom gets far.
  void walk() {
    constexpr double restart_chance = 0.2;
    ir::State state, next;
    if (landmarks_.empty() || random_.uniform() < restart_chance) {
      start_.sample(random_, state);
    } else {
      state = landmarks_[random_.below(landmarks_.size())];
    }
    for (int step = 0; step < context_walk_steps && !is_spent(); ++step) {
      budget_.check("looking for contexts");
      const bool has_new_value = take_note(state);
      if (step == 0 || state != next) {
        if (cover(state, has_new_value) || has_new_value) landmarks_.push_back(state);
      }
      if (!apply_some_action(state)) return;
      dynamics_.sample(random_, next);
      std::swap(state, next);
    }
  }

  bool take_note(const ir::State& state) {
    bool is_new = false;
    for (std::size_t i = 0; i < state.size(); ++i) {
      is_new = is_new || !seen_[i][state[i]];
      seen_[i][state[i]] = true;
    }
    return is_new;
  }

  // One that makes a difference, if there is any.
  bool apply_some_action(const ir::State& state) {
    dynamics_.set_state(state);
    bool has_applied = false;
    for (std::size_t left = actions_.size(); left > 0; --left) {
      std::swap(actions_[left - 1], actions_[random_.below(left)]);
      if (!dynamics_.is_legal(actions_[left - 1])) continue;
      dynamics_.apply(actions_[left - 1]);
      has_applied = true;
      if (dynamics_.moves_state()) break;
    }
    return has_applied;
  }

  // Adds contexts until they ignore all that is dead in the state. False if they did already. A variable that
  // can no longer change shows as dead only once it is freed; unless `is_thorough`, just a few are tried.
  bool cover(const ir::State& state, bool is_thorough) {
    constexpr std::size_t usually_freed = 2;
    Liveness::Box box;
    for (const ir::VarId id : liveness_.variables())
      box.push_back({id, state[ir::index(id)], state[ir::index(id)]});
    const Context widest = liveness_.close(std::move(box));
    const std::size_t before = contexts_.size(), held = widest.when.size();
    merge(state);
    adopt(widest, state);
    for (std::size_t i = 0; i < (is_thorough ? held : std::min(held, usually_freed)) && !is_spent(); ++i) {
      const std::size_t freed = is_thorough ? i : random_.below(held);
      if (!merger_.ignores(ir::index(widest.when[freed].variable)))
        adopt(without(widest, freed, freed + 1), state);
    }
    return contexts_.size() > before;
  }

  void adopt(const Context& context, const ir::State& state) {
    constexpr int most_failures = 3;
    for (const ir::VarId id : context.ignored) {
      if (merger_.ignores(ir::index(id)) || failures_[ir::index(id)] >= most_failures || is_spent()) continue;
      insert_in_order(loosened(context, id), contexts_);
      merger_ = StateMerger(model_, contexts_);
      merge(state);
      if (!merger_.ignores(ir::index(id))) ++failures_[ir::index(id)];
    }
  }

  Context without(const Context& context, std::size_t first, std::size_t end) {
    budget_.check("looking for contexts");
    Liveness::Box box = context.when;
    box.erase(box.begin() + static_cast<std::ptrdiff_t>(first),
              box.begin() + static_cast<std::ptrdiff_t>(end));
    return liveness_.close(std::move(box));
  }

  void merge(const ir::State& state) {
    std::vector<std::uint64_t> key(packer_.words());
    packer_.pack(state, key.data());
    merger_.merge(key.data());
  }

  // Frees runs of variables, and halves the run where that wakes `dead`.
  Context loosened(Context context, ir::VarId dead) {
    for (std::size_t run = context.when.size(); run > 0; run /= 2) {
      for (std::size_t end = context.when.size(); end > 0 && !is_spent();) {
        const std::size_t first = end - std::min(run, end);
        const ir::VarId first_freed = context.when[first].variable;
        Context looser = without(context, first, end);
        if (std::ranges::binary_search(looser.ignored, dead)) context = std::move(looser);
        end = std::ranges::lower_bound(context.when, first_freed, {}, &Context::Span::variable) -
              context.when.begin();
      }
    }
    return context;
  }

  const ir::Model& model_;
  const ir::Budget& budget_;
  Liveness liveness_;
  ir::StatePacker packer_;
  StateMerger merger_;
  Dynamics start_, dynamics_;
  std::vector<ir::Action> actions_{{}};
  ir::Random random_{0};
  std::vector<std::vector<bool>> seen_;  // By state variable and value.
  std::vector<ir::State> landmarks_;
  std::vector<int> failures_;  // By state variable: how often the order kept a context from ignoring it.
  std::vector<Context> contexts_;
};

}  // namespace

std::vector<Context> find_contexts(const ir::Model& model, const Relevance& relevance,
                                   const ir::Budget& budget) {
  return ContextSearch(model, relevance, budget).run();
}

}  // namespace fmdp::solver
