// Pieces of HTML. A parameter called `text` is escaped here, and one called `html` is already markup.
#pragma once

#include <string>
#include <vector>

namespace fmdp::app {

std::string escaped(const std::string& text);
// Cut to that many characters, with an ellipsis.
std::string shortened(const std::string& text, std::size_t most);

std::string paragraph(const std::string& text);
std::string preformatted(const std::string& text);  // It keeps its lines.

// These leave out what is empty.
std::string section(const std::string& title_text, const std::string& html);
std::string titled(const std::string& title_text, const std::string& html);
std::string folded(const std::string& title_text, const std::string& html);  // It opens on a click.
std::string side_by_side(const std::vector<std::string>& parts_html);

struct HtmlTable {
  struct Row {
    std::vector<std::string> texts;
    std::string marks;  // Numbers of the DBN's nodes that light up with it, between spaces.
  };
  std::vector<std::string> headings;
  std::vector<Row> rows;
  std::size_t omitted = 0;
  bool numbered = false;  // The first column counts the rows.

  // A long one scrolls, and gets a search box.
  std::string html() const;
};

// The whole file, with its style and script.
std::string page(const std::string& title_text, const std::string& html);

}  // namespace fmdp::app
