// The body of an exported header as it grows. A policy becomes constant arrays and a short fixed program that
// reads them, since compilers take far longer over straight-line code.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ir/model.hpp"

namespace fmdp::app {

class CSource {
 public:
  using Integers = std::vector<std::int64_t>;

  void code(std::string_view text) { text_ += text; }
  void define(std::string_view name, std::size_t value);
  void define_real(std::string_view name, double value);

  // Each writes `static const TYPE name[]`, with one spare entry where it would be empty.
  void integers(std::string_view name, const Integers& values);  // Of the narrowest type.
  void indices(std::string_view name, Integers values);          // Of int32_t, for pointing at.
  void words(std::string_view name, std::span<const std::uint64_t> values);
  void reals(std::string_view name, std::span<const double> values);
  void floats(std::string_view name, std::span<const float> values);

  // fmdp_take_NAME(i, action), which makes the settings of one of these actions.
  void actions(const std::string& name, const ir::Model& model, std::span<const ir::Action> lists);

  // What one decision keeps in FMDP_SCRATCH variables.
  void use_scratch(std::size_t bytes) { scratch_bytes_ += bytes; }
  std::size_t scratch_bytes() const { return scratch_bytes_; }
  void use_maths_library() { uses_maths_library_ = true; }
  bool uses_maths_library() const { return uses_maths_library_; }

  const std::string& text() const { return text_; }

 private:
  template <class Values, class Spell>
  void array(std::string_view type, std::string_view name, const Values& values, Spell spell);

  std::string text_;
  std::size_t scratch_bytes_ = 0;
  bool uses_maths_library_ = false;
};

}  // namespace fmdp::app
