// Translates between a model's ground names and the fluents that a server sends and expects.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "app/play/messages.hpp"
#include "fmdp/model.hpp"

namespace fmdp::play {

class Vocabulary {
 public:
  // With `bare_enums`, as pyRDDLGym needs, actions are written without `@`. States are read either way.
  Vocabulary(const Model& model, bool bare_enums);

  // Throws `protocol_error` for a fluent or a value that the model lacks.
  Assignment state(const std::vector<Fluent>& fluents) const;
  std::vector<Fluent> fluents(const Assignment& action) const;

 private:
  std::unordered_map<std::string, Variable> variables_;  // By bare name.
  bool bare_enums_;
};

}  // namespace fmdp::play
