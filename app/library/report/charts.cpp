#include "app/library/report/charts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "app/library/report/html.hpp"
#include "app/library/wording/numbers.hpp"

namespace fmdp::app {
namespace {

bool is_plottable(double value) { return std::abs(value) < 1e300; }

// From round number to round number, around the data.
class Axis {
 public:
  Axis(double low, double high, int most_ticks) {
    const double size = std::max({std::abs(low), std::abs(high), 1e-290});
    if (high - low < 1e-5 * size) {
      const double margin = low == 0 ? 1 : 0.01 * size;
      low -= margin;
      high += margin;
    }
    const double rough = (high - low) / most_ticks;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    step_ = power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
    first_ = std::floor(low / step_);
    steps_ = static_cast<int>(std::ceil(high / step_) - first_);
  }

  int steps() const { return steps_; }
  std::string label(int tick) const { return fmt::format("{:.8g}", (first_ + tick) * step_ + 0.0); }
  double share(double value) const { return std::clamp((value / step_ - first_) / steps_, 0.0, 1.0); }

 private:
  double step_;
  double first_;
  int steps_;
};

struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void add(double value) {
    if (!is_plottable(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  bool empty() const { return low > high; }
};

std::string grid_line(double x1, double y1, double x2, double y2) {
  return fmt::format(R"(<path class="grid" d="M{:.1f} {:.1f}L{:.1f} {:.1f}"/>)", x1, y1, x2, y2);
}

Extent extent_of(const std::vector<Sample>& samples) {
  Extent extent;
  for (const Sample& sample : samples) {
    for (const double value : sample.values) extent.add(value);
  }
  return extent;
}

std::size_t most_values(const std::vector<Sample>& samples) {
  std::size_t most = 0;
  for (const Sample& sample : samples) most = std::max(most, sample.values.size());
  return most;
}

std::string colour_class(std::size_t sample) {
  constexpr std::size_t colours = 5;
  return fmt::format("series{}", sample == 0 ? 0 : 1 + (sample - 1) % (colours - 1));
}

// The numbers from 1 to `count`, or every so many, below a line.
std::string count_labels(std::size_t count, double left, double right, double line) {
  const std::size_t every = count <= 12 ? 1 : 5 * (count / 60 + 1);
  std::string html;
  for (std::size_t number = every; number <= count; number += every)
    html +=
        svg_text(left + (right - left) * (number - 0.5) / count, line + 18, "middle", std::to_string(number));
  return html;
}

std::vector<int> bin_counts(const std::vector<double>& values, const Axis& axis, std::size_t bins) {
  std::vector<int> counts(bins);
  for (const double value : values) {
    if (!is_plottable(value)) continue;
    // The nudge keeps whole numbers from falling on either side of an edge by rounding.
    ++counts[std::min(bins - 1,
                      static_cast<std::size_t>(axis.share(value) * static_cast<double>(bins) + 1e-9))];
  }
  return counts;
}

}  // namespace

std::string svg_text(double x, double y, const char* anchor, const std::string& text, const char* style) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" class="{}">{}</text>)", x, y, anchor,
                     style, escaped(text));
}

std::string svg_picture(double width, double height, const std::string& description,
                        const std::string& html) {
  return fmt::format(
      "<svg width=\"{0:.0f}\" height=\"{1:.0f}\" viewBox=\"0 0 {0:.0f} {1:.0f}\" role=\"img\" "
      "aria-label=\"{2}\">\n{3}</svg>\n",
      width, height, escaped(description), html);
}

std::string legend(const std::vector<Sample>& samples) {
  std::string html;
  for (std::size_t i = 0; i < samples.size(); ++i)
    html += fmt::format(R"(<span><i class="{}"></i>{}</span>)", colour_class(i), escaped(samples[i].label));
  return "<div class=\"legend\">" + html + "</div>\n";
}

std::string line_chart(const std::string& title, const std::string& unit,
                       const std::vector<Sample>& samples) {
  constexpr double left = 70, right = 455, top = 10, bottom = 150;
  constexpr std::size_t most_dots = 30;
  const Extent extent = extent_of(samples);
  if (extent.empty()) return "";
  const Axis axis(extent.low, extent.high, 4);
  const std::size_t count = most_values(samples);
  std::string html =
      svg_text((left + right) / 2, bottom + 36, "middle", unit) + count_labels(count, left, right, bottom);
  for (int tick = 0; tick <= axis.steps(); ++tick) {
    const double y = bottom - (bottom - top) * tick / axis.steps();
    html += grid_line(left, y, right, y) + svg_text(left - 8, y + 4, "end", axis.label(tick));
  }
  // The first lies on top.
  for (std::size_t series = samples.size(); series-- > 0;) {
    std::string curve, dots;
    for (std::size_t i = 0; i < samples[series].values.size(); ++i) {
      const double value = samples[series].values[i];
      if (!is_plottable(value)) continue;
      const double x = left + (right - left) * (i + 0.5) / count,
                   y = bottom - (bottom - top) * axis.share(value);
      curve += fmt::format("{}{:.1f} {:.1f}", curve.empty() ? 'M' : 'L', x, y);
      if (count > most_dots) continue;
      dots +=
          fmt::format(R"(<circle class="mark" cx="{:.1f}" cy="{:.1f}" r="2.5"><title>{}</title></circle>)", x,
                      y, figure(value));
    }
    html +=
        fmt::format(R"(<g class="{}"><path class="curve" d="{}"/>{}</g>)", colour_class(series), curve, dots);
  }
  return titled(title, svg_picture(right + 15, bottom + 42, title, html));
}

std::string timeline(const std::vector<Track>& tracks) {
  constexpr double left = 190, right = 860, pitch = 28, tallest = 21;
  constexpr std::size_t longest_name = 26, longest_scale = 17;
  if (tracks.empty()) return "";
  const std::size_t count = tracks[0].sample.values.size();
  std::string html;
  double base = 0;
  for (const Track& track : tracks) {
    base += pitch;
    std::string outline = fmt::format("M{} {}", left, base);
    for (std::size_t i = 0; i < count; ++i) {
      const double share = (track.sample.values[i] - track.low) / (track.high - track.low);
      outline += fmt::format("V{:.1f}H{:.1f}", base - (is_plottable(share) ? tallest * share : 0),
                             left + (right - left) * (i + 1.0) / count);
    }
    html += grid_line(left, base, right, base) +
            fmt::format(R"(<path class="area {}" d="{}V{}z"/>)", colour_class(track.colour), outline, base) +
            svg_text(left - 10, base - 5, "end", shortened(track.sample.label, longest_name), "name") +
            svg_text(right + 10, base - 5, "start", shortened(track.scale, longest_scale)) + '\n';
  }
  html += count_labels(count, left, right, base) + svg_text(left - 10, base + 18, "end", "step");
  return svg_picture(980, base + 26, "An episode, step by step", html);
}

std::string histograms(const std::string& unit, const std::vector<Sample>& samples) {
  constexpr double left = 30;
  constexpr double width = 920;
  constexpr double row_height = 108;
  constexpr double tallest = 70;
  const Extent extent = extent_of(samples);
  if (extent.empty()) return "";
  const Axis axis(extent.low, extent.high, 10);
  const std::size_t bins = 10 * static_cast<std::size_t>(axis.steps());
  const double bin_width = width / static_cast<double>(bins);
  std::string html;
  double base = 0;
  for (const Sample& sample : samples) {
    const std::string style = "mark " + colour_class(&sample - samples.data());
    base += row_height;
    const std::vector<int> counts = bin_counts(sample.values, axis, bins);
    const double scale = tallest / std::max(1, std::ranges::max(counts));
    for (std::size_t bin = 0; bin < bins; ++bin) {
      if (counts[bin] == 0) continue;
      const double height = std::max(1.0, scale * counts[bin]);
      html += fmt::format(R"(<rect class="{}" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"/>)", style,
                          left + bin_width * static_cast<double>(bin), base - height, bin_width - 1, height);
    }
    html += grid_line(left, base, left + width, base) +
            svg_text(left, base - tallest - 8, "start", sample.label, "name");
  }
  for (int tick = 0; tick <= axis.steps(); ++tick) {
    const double x = left + width * tick / axis.steps();
    html += grid_line(x, base, x, base + 5) + svg_text(x, base + 18, "middle", axis.label(tick));
  }
  html += svg_text(left + width / 2, base + 36, "middle", unit);
  return svg_picture(width + 2 * left, base + 42, "Histograms of the returns", html);
}

std::string bar_chart(const std::vector<Bar>& bars) {
  Extent extent{0, 0};
  for (const Bar& bar : bars) extent.add(bar.value);
  const double percent = 100 / std::max(extent.high - extent.low, 1e-300);
  std::string html = "<div class=\"bars\">\n";
  for (const Bar& bar : bars) {
    const double value = is_plottable(bar.value) ? bar.value : 0;
    html += fmt::format(
        "<span>{}</span><span>{:+.4g}</span><i class=\"{}\" "
        "style=\"margin-left:{:.1f}%;width:{:.1f}%\"></i>\n",
        escaped(bar.label), bar.value, value < 0 ? "other" : "main",
        (std::min(value, 0.0) - extent.low) * percent, std::abs(value) * percent);
  }
  return html + "</div>\n";
}

}  // namespace fmdp::app
