// Results as short summaries for people. Every line is safe for a terminal.
#pragma once

#include <string>
#include <vector>

#include "fmdp/fmdp.hpp"

namespace fmdp::app {

struct SummaryLine {
  std::string label;  // Empty where the line continues the one before.
  std::string text;
};
using Summary = std::vector<SummaryLine>;

Summary summarise(const Model& model, const Structure& structure);
Summary summarise(const Policy& policy);  // The certificate comes first.
Summary summarise(const Model& model, const Simulation& simulation);

// In two columns.
std::string plain_text(const Summary& summary, bool bold_labels = false);

}  // namespace fmdp::app
