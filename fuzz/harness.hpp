// What the fuzz targets share. Any input may be refused, but only with an fmdp::Error that blames the input.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string>

#include "fmdp/fmdp.hpp"

namespace fmdp::fuzz {

inline constexpr Budget budget{.seconds = 1, .megabytes = 2000};

inline std::string text_of(const std::uint8_t* data, std::size_t size) { return {data, data + size}; }

template <typename Work>
void may_refuse(Work work) {
  try {
    work();
  } catch (const Error& error) {
    std::string text;
    for (const Diagnostic& each : error.diagnostics()) text += render(each);
    if (error.fault() != Fault::internal && !text.empty()) return;
    std::cerr << text;
    std::abort();
  }
}

// Low limits keep each run short, and bring the refusals within reach.
inline Model compile_small(const std::string& text, Language language) {
  return compile_text(text, language,
                      {.limits = {{"ground-variables", 300}, {"domain-size", 300}, {"grounding-work", 1e5}},
                       .budget = budget});
}

// A model that was accepted must be safe to use.
inline void compile_and_use(const std::string& text, Language language) {
  may_refuse([&] {
    const Model model = compile_small(text, language);
    may_refuse([&] { Stepper(model, budget).step(model.initial_state().value_or(Assignment{}), {}); });
    export_model(model, ModelFormat::fmdp);
  });
}

}  // namespace fmdp::fuzz
