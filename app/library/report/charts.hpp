// Small charts, as inline SVG or HTML. Numbers that are not finite are left out.
#pragma once

#include <string>
#include <vector>

namespace fmdp::app {

struct Sample {
  std::string label;
  std::vector<double> values;
};

// The colours that these charts give to samples in turn, with their labels.
std::string legend(const std::vector<Sample>& samples);

// A line for each sample, whose entry i is at `unit` i + 1. Empty where no entry is known.
std::string line_chart(const std::string& title, const std::string& unit, const std::vector<Sample>& samples);

// A variable from step to step, as a height between its two ends.
struct Track {
  Sample sample;
  std::string scale;  // What the two ends mean.
  double low = 0, high = 0;
  std::size_t colour = 0;
};
std::string timeline(const std::vector<Track>& tracks);

// One histogram per sample, over one axis. The first is the subject, and the others are for comparison.
std::string histograms(const std::string& unit, const std::vector<Sample>& samples);

struct Bar {
  std::string label;
  double value = 0;
};
std::string bar_chart(const std::vector<Bar>& bars);

// `anchor` is start, middle or end.
std::string svg_text(double x, double y, const char* anchor, const std::string& text, const char* style = "");
std::string svg_picture(double width, double height, const std::string& description, const std::string& html);

}  // namespace fmdp::app
