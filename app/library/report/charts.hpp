// Small charts, as inline SVG or HTML. Numbers that are not finite are left out.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace fmdp::app {

// Entry i is at iteration i + 1. Empty where no entry is known.
std::string line_chart(const std::string& title, const std::vector<std::optional<double>>& values);

struct Sample {
  std::string label;
  std::vector<double> values;
};
// One histogram per sample, over one axis. The first is the subject, and the others are for comparison.
std::string histograms(const std::vector<Sample>& samples);

struct Bar {
  std::string label;
  double value = 0;
};
std::string bar_chart(const std::vector<Bar>& bars);

// `anchor` is start, middle or end.
std::string svg_text(double x, double y, const char* anchor, const std::string& text, const char* style = "");
std::string svg_picture(double width, double height, const std::string& description, const std::string& html);

}  // namespace fmdp::app
