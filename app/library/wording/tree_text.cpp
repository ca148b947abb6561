#include "app/library/wording/tree_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace fmdp::app {
namespace {

using solver::StateDiagrams;

// "x = 2", "x in 0..4, 7", or "up" and "not up". The values ascend.
std::string values_text(const ir::Model& model, ir::VarId id, const std::vector<ir::Value>& values) {
  if (const ir::Setting only{id, values[0]}; values.size() == 1) return condition_text(model, {&only, 1});
  const ir::Domain& domain = model.domain(id);
  std::vector<std::string> runs;
  for (std::size_t first = 0, last = 0; first < values.size(); first = ++last) {
    while (domain.kind == ir::Domain::Kind::integer && last + 1 < values.size() &&
           values[last + 1] == values[last] + 1)
      ++last;
    runs.push_back(domain.label(values[first]) + (last > first ? ".." + domain.label(values[last]) : ""));
  }
  return fmt::format("{} in {}", model.variable(id).name, fmt::join(runs, ", "));
}

class TreeWording {
 public:
  TreeWording(const ir::Model& model, const StateDiagrams& diagrams, std::span<const std::string> leaves)
      : model_(model), diagrams_(diagrams), leaves_(leaves), below_(diagrams.nodes.size()) {
    for (std::uint32_t at = 0; at < diagrams.nodes.size(); at += 1 + size_of(2 * at)) {
      Below& own = below_[at];
      for (ir::Value value = 0; value < size_of(2 * at); ++value) {
        const Below child = below(diagrams.child(2 * at, value));
        own.height = std::max(own.height, child.height + 1);
        for (const std::uint32_t leaf : child.leaves) {
          if (own.leaves.size() <= most_named && std::ranges::count(own.leaves, leaf) == 0)
            own.leaves.push_back(leaf);
        }
      }
    }
  }

  void write(std::span<const TreeRoot> roots, std::size_t most_rows, PolicyText& text) {
    // The first roots are the most use, and each needs room to say something.
    constexpr std::size_t rows_per_root = 30;
    std::size_t shown = 0;
    for (; shown < roots.size() && text.rows.size() < most_rows; ++shown) {
      const std::size_t room = most_rows - text.rows.size();
      const std::size_t share = roots.size() == 1 ? room : std::max(room / 2, std::min(room, rows_per_root));
      add_rows(grow(roots.size() == 1 ? "" : roots[shown].heading, roots[shown].edge, share), text);
    }
    text.omitted = roots.size() - shown;
  }

 private:
  static constexpr std::size_t most_named = 3;

  struct Below {
    std::size_t height = 0;
    std::vector<std::uint32_t> leaves;  // One more than can be named, at most.
  };
  struct Line {
    std::string when;
    std::uint32_t edge;
    bool is_last = false;  // Of its siblings, and says only "else".
    std::size_t first_child = 0, children = 0;
  };

  ir::Value size_of(std::uint32_t edge) const { return model_.domain(diagrams_.variable(edge)).size; }
  Below below(std::uint32_t edge) const {
    return StateDiagrams::is_leaf(edge) ? Below{0, {edge / 2}} : below_[edge / 2];
  }

  // The tallest comes last, so that a long chain of tests needs no indentation.
  std::vector<Line> branches_of(std::uint32_t edge) const {
    std::map<std::uint32_t, std::vector<ir::Value>> values;
    for (ir::Value value = 0; value < size_of(edge); ++value)
      values[diagrams_.child(edge, value)].push_back(value);
    std::vector<std::pair<std::uint32_t, std::vector<ir::Value>>> groups(values.begin(), values.end());
    const bool is_flag = model_.domain(diagrams_.variable(edge)).kind == ir::Domain::Kind::boolean;
    std::ranges::sort(groups, {},
                      [&](const auto& group) { return is_flag ? -group.second[0] : group.second[0]; });
    const auto height_of = [&](const auto& group) { return below(group.first).height; };
    const auto tallest = std::ranges::max_element(groups.rbegin(), groups.rend(), {}, height_of).base() - 1;
    std::rotate(tallest, tallest + 1, groups.end());
    std::vector<Line> lines;
    for (const auto& [child, among] : groups) {
      const std::string test = "if " + values_text(model_, diagrams_.variable(edge), among);
      const bool is_last = lines.size() + 1 == groups.size();
      lines.push_back({is_last ? "else" : lines.empty() ? test : "else " + test, child, is_last});
    }
    return lines;
  }

  // Breadth first. A line that is opened takes no row if it is the last of its siblings, or has no heading.
  std::vector<Line> grow(const std::string& heading, std::uint32_t root, std::size_t most_rows) const {
    std::vector<Line> lines{{heading, root}};
    std::size_t rows = 1;
    for (std::size_t i = 0; i < lines.size(); ++i) {
      if (StateDiagrams::is_leaf(lines[i].edge)) continue;
      std::vector<Line> children = branches_of(lines[i].edge);
      const std::size_t added = children.size() - (lines[i].is_last || lines[i].when.empty() ? 1 : 0);
      if (rows + added > most_rows || children.size() == 1) continue;
      rows += added;
      if (lines[i].is_last) children[0].when.insert(0, "else ");
      lines[i].first_child = lines.size();
      lines[i].children = children.size();
      lines.insert(lines.end(), children.begin(), children.end());
    }
    return lines;
  }

  std::string outcome_text(std::uint32_t edge) const {
    if (StateDiagrams::is_leaf(edge)) return leaves_[edge / 2];
    std::vector<std::string> names;
    for (const std::uint32_t leaf : below(edge).leaves)
      names.push_back(names.size() < most_named ? leaves_[leaf] : "others");
    return fmt::format("... more tests choose among {}", fmt::join(names, "; "));
  }

  void add_rows(const std::vector<Line>& lines, PolicyText& text) const {
    std::vector<std::pair<std::size_t, std::size_t>> open{{0, 0}};  // Lines, and their depths.
    while (!open.empty()) {
      auto [at, depth] = open.back();
      open.pop_back();
      const Line& line = lines[at];
      if (line.children == 0) {
        text.is_abridged = text.is_abridged || !StateDiagrams::is_leaf(line.edge);
        text.rows.push_back({line.when.empty() ? "always" : line.when, outcome_text(line.edge), depth});
      } else if (!line.is_last && !line.when.empty()) {
        text.rows.push_back({line.when, "", depth++});
      }
      for (std::size_t i = line.children; i-- > 0;) open.emplace_back(line.first_child + i, depth);
    }
  }

  const ir::Model& model_;
  const StateDiagrams& diagrams_;
  std::span<const std::string> leaves_;
  std::vector<Below> below_;  // By the position of a node.
};

}  // namespace

void add_tree(const ir::Model& model, const StateDiagrams& diagrams, std::span<const TreeRoot> roots,
              std::span<const std::string> leaves, std::size_t most_rows, PolicyText& text) {
  if (most_rows > 0) TreeWording(model, diagrams, leaves).write(roots, most_rows, text);
}

}  // namespace fmdp::app
