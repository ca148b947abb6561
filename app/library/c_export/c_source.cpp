#include "app/library/c_export/c_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace fmdp::app {
namespace {

// The shortest digits that read back as the same number.
template <class Real>
std::string c_real(Real value, const char* suffix) {
  if (std::isnan(value)) return "FMDP_NAN";
  if (std::isinf(value)) return value < 0 ? "-FMDP_INFINITY" : "FMDP_INFINITY";
  const std::string digits = fmt::format("{}", value);
  return digits + (digits.find_first_of(".e") == std::string::npos ? ".0" : "") + suffix;
}

constexpr std::string_view c_take = R"c(
static inline void fmdp_take_{0}(int32_t listed, int *action) {{
  int32_t k;
  for (k = fmdp_{0}_first[listed]; k < fmdp_{0}_first[listed + 1]; ++k) {{
    action[fmdp_{0}_variable[k]] = fmdp_{0}_value[k];
  }}
}}
)c";

std::string c_integer(std::int64_t value) { return std::to_string(value); }

}  // namespace

void CSource::define(std::string_view name, std::size_t value) {
  text_ += fmt::format("#define {} {}\n", name, value);
}

void CSource::define_real(std::string_view name, double value) {
  text_ += fmt::format("#define {} ({})\n", name, c_real(value, ""));
}

template <class Values, class Spell>
void CSource::array(std::string_view type, std::string_view name, const Values& values, Spell spell) {
  constexpr std::size_t line_length = 100;
  std::size_t line_start = text_.size();
  text_ += fmt::format("static const {} {}[] = {{", type, name);
  const char* comma = "";
  for (const auto value : values) {
    text_ += std::exchange(comma, ",");
    if (text_.size() - line_start > line_length) {
      line_start = text_.size();
      text_ += "\n  ";
    }
    text_ += spell(value);
  }
  text_ += values.empty() ? "0};\n" : "};\n";
}

void CSource::integers(std::string_view name, const Integers& values) {
  std::int64_t largest = 0;
  for (const std::int64_t value : values) largest = std::max(largest, std::abs(value));
  const char* type = largest <= INT8_MAX ? "int8_t" : largest <= INT16_MAX ? "int16_t" : "int32_t";
  array(largest <= INT32_MAX ? type : "int64_t", name, values, c_integer);
}

void CSource::indices(std::string_view name, Integers values) {
  // GCC warns of reads past a very short array in branches that are never taken.
  values.resize(std::max<std::size_t>(values.size(), 4));
  array("int32_t", name, values, c_integer);
}

void CSource::words(std::string_view name, std::span<const std::uint64_t> values) {
  array("uint64_t", name, values, [](std::uint64_t word) { return fmt::format("{:#x}", word); });
}

void CSource::reals(std::string_view name, std::span<const double> values) {
  array("double", name, values, [](double value) { return c_real(value, ""); });
}

void CSource::floats(std::string_view name, std::span<const float> values) {
  array("float", name, values, [](float value) { return c_real(value, "f"); });
}

void CSource::actions(const std::string& name, const ir::Model& model, std::span<const ir::Action> lists) {
  Integers first{0};
  Integers variables;
  Integers values;
  for (const ir::Action& list : lists) {
    for (const ir::Setting& setting : list) {
      variables.push_back(ir::index(setting.variable) - model.state_count);
      values.push_back(setting.value);
    }
    first.push_back(std::ssize(values));
  }
  integers("fmdp_" + name + "_first", first);
  integers("fmdp_" + name + "_variable", variables);
  integers("fmdp_" + name + "_value", values);
  code(fmt::format(fmt::runtime(c_take), name));
}

}  // namespace fmdp::app
