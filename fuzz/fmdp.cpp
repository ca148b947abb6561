#include "fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text = fmdp::fuzz::text_of(data, size);
  // No slash between quotes, so that an import stays in the current folder.
  if (text.find('"', text.find('/', text.find('"'))) != std::string::npos) return 0;
  fmdp::fuzz::compile_and_use(text, fmdp::Language::fmdp);
  return 0;
}
