#include "app/library/report/html.hpp"

#include <fmt/core.h>

#include <map>
#include <sstream>

#include "app/library/wording/numbers.hpp"
#include "ir/error.hpp"

namespace fmdp::app {
namespace {

// By the stem of its file in assets/.
std::string_view asset(std::string_view name) {
  static const std::map<std::string_view, std::string_view> assets{
#include "report_assets.inc"
  };
  return assets.at(name);
}

}  // namespace

std::string escaped(const std::string& text) {
  std::string html;
  for (const char c : ir::printable(text)) {
    switch (c) {
      case '&': html += "&amp;"; break;
      case '<': html += "&lt;"; break;
      case '>': html += "&gt;"; break;
      case '"': html += "&quot;"; break;
      default: html += c;
    }
  }
  return html;
}

std::string preformatted(const std::string& text) {
  std::string html = "<pre>";
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) html += escaped(line) + '\n';
  return html + "</pre>\n";
}

std::string shortened(const std::string& text, std::size_t most) {
  std::size_t characters = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool starts_character = (static_cast<unsigned char>(text[i]) & 0xC0U) != 0x80U;
    if (starts_character && characters++ == most) return text.substr(0, i) + "…";
  }
  return text;
}

std::string paragraph(const std::string& text) {
  return text.empty() ? "" : "<p>" + escaped(text) + "</p>\n";
}

std::string section(const std::string& title_text, const std::string& html) {
  if (html.empty()) return "";
  return fmt::format("<section>\n<h2>{}</h2>\n{}</section>\n", escaped(title_text), html);
}

std::string titled(const std::string& title_text, const std::string& html) {
  return html.empty() ? "" : fmt::format("<h3>{}</h3>{}", escaped(title_text), html);
}

std::string folded(const std::string& title_text, const std::string& html) {
  return html.empty()
             ? ""
             : fmt::format("<details><summary>{}</summary>{}</details>\n", escaped(title_text), html);
}

std::string side_by_side(const std::vector<std::string>& parts_html) {
  std::string html;
  for (const std::string& part : parts_html) html += part.empty() ? "" : "<div>" + part + "</div>";
  return html.empty() ? "" : "<div class=\"pair\">" + html + "</div>\n";
}

std::string HtmlTable::html() const {
  constexpr std::size_t most_without_search = 6;
  constexpr std::size_t most_unscrolled = 16;
  std::string html = "<div>";
  if (rows.size() > most_without_search) {
    html += fmt::format(
        R"(<input type="search" placeholder="Search: one term, another term" aria-label="Search this table"><output>{}</output>)",
        counted(rows.size(), "row"));
  }
  html += fmt::format(R"(<div class="scroll{}{}"><table><thead><tr>)",
                      rows.size() > most_unscrolled ? " long" : "", numbered ? " numbered" : "");
  for (const std::string& heading : headings) html += "<th>" + escaped(heading) + "</th>";
  html += "</tr></thead><tbody>\n";
  for (const Row& row : rows) {
    html += row.marks.empty() ? "<tr>" : fmt::format("<tr data-marks=\"{}\">", row.marks);
    for (const std::string& text : row.texts) html += "<td>" + escaped(text) + "</td>";
    html += "</tr>\n";
  }
  html += "</tbody></table></div></div>\n";
  return omitted == 0 ? html : html + paragraph("Not shown: " + counted(omitted, "more row") + ".");
}

std::string page(const std::string& title_text, const std::string& html) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{0}: policy report</title>
<style>{1}</style>
</head>
<body>
<h1>{0}</h1>
{2}<script>{3}{4}</script>
</body>
</html>
)",
                     escaped(title_text), asset("style"), html, asset("tables"), asset("map"));
}

}  // namespace fmdp::app
