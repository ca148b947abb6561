// Succeeds if the runtime can run what the tool generated.
#include <cstdlib>

// Included, since each file that reads the runtime's headers adds seconds to configuring.
#include "ProbeLexer.h"
#include "ProbeParser.cpp"

int main() {
  antlr4::ANTLRInputStream text(std::string("1+23"));
  probe::ProbeLexer lexer(&text);
  antlr4::CommonTokenStream tokens(&lexer);
  probe::ProbeParser parser(&tokens);
  const bool has_parsed = parser.line()->sum()->sum().size() == 2 && parser.getNumberOfSyntaxErrors() == 0;
  std::_Exit(has_parsed ? EXIT_SUCCESS : EXIT_FAILURE);  // Before a sanitizer looks for the runtime's leaks.
}
