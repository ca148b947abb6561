#include "solver/presolve/state_merger.hpp"

#include <algorithm>
#include <map>

namespace fmdp::solver {
namespace {

constexpr std::size_t bits_per_word = 64;

}  // namespace

MergeKernel::MergeKernel(const ir::Model& model, std::span<const Context> contexts)
    : fmdp_merges{contexts.size()} {
  const ir::StatePacker packer(model);
  for (const Context& context : contexts) {
    std::vector<std::uint64_t> tests;
    for (const auto& [variable, low, high] : context.when) {
      const auto& [word, shift, mask] = packer.fields()[ir::index(variable)];
      // The tests for single values in one word are one test.
      const bool joins =
          low == high && !tests.empty() && tests.end()[-4] == word && tests.end()[-2] == tests.back();
      if (!joins) tests.insert(tests.end(), {word, 0, 0, 0});
      tests.end()[-3] |= mask << shift;
      tests.end()[-2] |= static_cast<std::uint64_t>(low) << shift;
      tests.end()[-1] |= static_cast<std::uint64_t>(high) << shift;
    }
    std::map<std::uint64_t, std::uint64_t> marks;
    for (const ir::VarId variable : context.ignored) {
      const auto& [word, shift, mask] = packer.fields()[ir::index(variable)];
      marks[word] |= mask << shift;
    }
    for (const ir::VarId variable : context.idle_actions) {
      const std::size_t bit = ir::index(variable) - model.state_count;
      marks[packer.words() + bit / bits_per_word] |= std::uint64_t{1} << bit % bits_per_word;
    }
    fmdp_merges.insert(fmdp_merges.end(), {tests.size() / 4, marks.size()});
    fmdp_merges.insert(fmdp_merges.end(), tests.begin(), tests.end());
    for (const auto& [word, mask] : marks) fmdp_merges.insert(fmdp_merges.end(), {word, mask});
  }
}

StateMerger::StateMerger(const ir::Model& model, std::span<const Context> contexts)
    : packer_(model),
      kernel_(model, contexts),
      dead_(packer_.words() + model.action_count / bits_per_word + 1) {}

void StateMerger::merge(std::uint64_t* key) {
  if (kernel_.fmdp_merges[0] == 0) return;
  std::ranges::fill(dead_, 0);
  kernel_.fmdp_merge(key, dead_.data(), packer_.words());
}

bool StateMerger::is_idle(const ir::Action& action) const {
  return std::ranges::any_of(action, [&](const ir::Setting& setting) {
    const std::size_t bit = ir::index(setting.variable) - packer_.fields().size();
    return (dead_[packer_.words() + bit / bits_per_word] >> bit % bits_per_word & 1U) != 0;
  });
}

}  // namespace fmdp::solver
