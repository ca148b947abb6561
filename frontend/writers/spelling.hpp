// Names and numbers in the narrow forms that other people's parsers accept.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

namespace fmdp::frontend::writers {

// ASCII letters and digits, with one `separator` for each run of anything else between them. An underscore
// that stands alone is kept.
std::string plain_word(std::string_view name, char separator);

// Hands out names that differ from each other and from the reserved words.
class NameTable {
 public:
  // `reserved` is a list of words between spaces.
  NameTable(std::string_view reserved, char separator);

  // A plain word that starts with a letter.
  std::string identifier(std::string_view name);
  // A plain word that may start with a digit.
  std::string label(std::string_view name);

 private:
  std::string unique(const std::string& word);

  std::set<std::string> taken_;
  std::map<std::string, int> repeats_;
  char separator_;
};

// The shortest digits that read back as this finite number, with a point and no exponent.
std::string decimal(double number);

}  // namespace fmdp::frontend::writers
