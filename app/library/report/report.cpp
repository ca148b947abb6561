#include "app/library/report/report.hpp"

#include <fmt/core.h>

#include "app/library/data/failure.hpp"
#include "app/library/wording/imitation_text.hpp"
#include "app/library/wording/numbers.hpp"
#include "app/library/wording/returns_text.hpp"
#include "app/library/wording/summary.hpp"

namespace fmdp::app {
namespace {

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string answer_view(const PolicyData& policy) {
  std::string html;
  for (const std::string& sentence : ReturnWords(policy.ir()).answer(policy.result))
    html += html.empty() ? "<strong>" + escaped(sentence) + "</strong>" : paragraph(sentence);
  return "<div class=\"claim\">" + html + "</div>\n";
}

// The same words as the command prints, so that the two cannot disagree on a bound. `row` takes a label and a
// text.
std::string summary_rows(const Policy& policy, fmt::format_string<std::string, std::string> row) {
  std::string html;
  for (const SummaryLine& line : summarise(policy))
    html += fmt::format(row, escaped(line.label), escaped(replaced(line.text, " <= ", " ≤ ")));
  return html;
}

std::string rules_table(const PolicyText& text) {
  HtmlTable table{{"#", "Condition", "Action"}, {}, text.omitted, true};
  for (const PolicyText::Row& row : text.rows) {
    std::string indentation;
    for (std::size_t i = 0; i < row.depth; ++i) indentation += "\u2003";  // A space that pages keep.
    table.rows.push_back({{std::to_string(table.rows.size() + 1), indentation + row.when, row.then}});
  }
  return table.html();
}

// Few branches read best as they are printed, and many as a table that can be searched.
std::string text_view(const PolicyText& text) {
  constexpr std::size_t most_printed = 40;
  const bool is_printed = text.rows_are == PolicyText::Rows::branches && text.rows.size() <= most_printed;
  const std::string rows =
      text.rows.empty() ? ""
      : is_printed      ? preformatted(plain_text(PolicyText{.rows = text.rows, .omitted = text.omitted}))
                        : rules_table(text);
  return paragraph(replaced(text.introduction, "\n", " ")) + rows +
         paragraph(replaced(text.conclusion, "\n", " "));
}

std::string own_words_view(const PolicyText& text) {
  if (text.rows_are != PolicyText::Rows::terms || text.rows.empty()) return text_view(text);
  // The last line introduces the weights, which have a section of their own.
  return paragraph(replaced(text.introduction.substr(0, text.introduction.rfind('\n')), "\n", " "));
}

// A view that fails says why in its place.
template <class View>
std::string attempted(const char* what, View view) {
  std::string html;
  const std::string failure = failure_of([&] { html = view(); });
  return failure.empty() ? html : paragraph(fmt::format("There is no {}: {}.", what, failure));
}

std::string behaviour_views(const PolicyData& policy, const solver::SimulationOptions& options) {
  constexpr std::size_t most_rules = 2000;
  const PolicyText own = word_policy(policy, most_rules);
  std::optional<Decisions> decisions;
  // The view of the returns says what fails.
  failure_of([&] { decisions = sample_decisions(policy, options, 0); });
  std::string map, tree;
  if (decisions)
    map = attempted("map", [&] { return map_view(policy, *decisions, within_view_time(options)); });
  if (decisions && needs_imitation(policy, own)) {
    tree = attempted("tree", [&] {
      return text_view(
          word_imitation(policy.model.data().ir, imitate(policy, *decisions, within_view_time(options))));
    });
  }
  const std::string words = own_words_view(own);
  return section("Map", map) +
         section("Policy", tree.empty() ? words : tree + titled("The policy itself", words));
}

}  // namespace

std::string write_report(const Policy& policy, const solver::SimulationOptions& options) {
  const PolicyData& data = policy.data();
  const ir::Model& model = data.ir();
  std::string html = paragraph(fmt::format(
      "A policy for {} and {}; {}.",
      counted(model.visible_state_count(), model.hides_state ? "hidden state variable" : "state variable"),
      counted(model.action_count, "action variable"), ReturnWords(model).objective()));
  html += answer_view(data);
  html += behaviour_views(data, options);
  html += section(ir::has_only_costs(model) ? "Costs" : "Returns", returns_view(data, options));
  html += episode_views(data, options);
  html += section("Certificate", "<dl>" + summary_rows(policy, "<dt>{}</dt><dd>{}</dd>\n") + "</dl>\n");
  html += section("Model", dbn_view(model) + observations_view(model));
  html += method_views(data);
  return page(model.name.empty() ? "Unnamed model" : model.name, html);
}

std::string write_notebook_summary(const Policy& policy) {
  constexpr std::size_t most_rows = 30, most_terms = 10;
  const bool has_terms = word_policy(policy.data(), 0).rows_are == PolicyText::Rows::terms;
  // Without these classes, Jupyter would read a name between dollar signs as mathematics.
  return fmt::format(
      "<div class=\"tex2jax_ignore mathjax_ignore\">{}<table>{}</table>{}</div>", answer_view(policy.data()),
      summary_rows(policy,
                   "<tr><th style=\"text-align:left\">{}</th><td style=\"text-align:left\">{}</td></tr>\n"),
      preformatted(plain_text(word_policy(policy.data(), has_terms ? most_terms : most_rows))));
}

}  // namespace fmdp::app
