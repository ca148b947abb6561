// Reading RDDL: find the problem, check it, find the values of its numbers, and ground it.
#include <memory>

#include "frontend/common/readers.hpp"
#include "frontend/rddl/glossary.hpp"
#include "frontend/rddl/translation.hpp"

namespace fmdp::frontend {
namespace rddl {
namespace {

// What the vocabulary keeps alive.
struct Reading {
  Reading(Compilation& compilation, const Problem& problem)
      : program(compilation, problem),
        translation(compilation, program, compilation.builder(), find_domains(compilation, program)) {}

  Program program;
  Translation translation;
};

// Without an instance, a domain's names and types can be checked, and no more.
Problem find_whole_problem(Compilation& compilation, const std::vector<const Source*>& sources) {
  Problem problem = find_problem(compilation, sources);
  if (problem.has_instance()) return problem;
  Inspection& inspection = *compilation.options().inspection;
  inspection.lacks_instance = true;
  describe_declarations(Program(compilation, problem), inspection.glossary);
  throw missing_instance(*sources.back());
}

void set_objective(const Program& program, ir::Model& draft) {
  draft.name = program.name;
  draft.objective = {program.discount, program.horizon};
  draft.concurrency = program.concurrency;
}

Vocabulary vocabulary_of(const std::shared_ptr<Reading>& reading) {
  Vocabulary vocabulary;
  for (const Type& type : reading->program.types.all()) {
    vocabulary.types.push_back({std::string(type.name.text), type.values, type.name.where});
  }
  for (const Fluent& fluent : reading->program.fluents.all()) {
    const auto read = [reading, position = vocabulary.symbols.size()](std::span<const ir::Value> arguments) {
      GroundIndex index = 0;
      for (std::size_t i = 0; i < arguments.size(); ++i)
        index += reading->program.fluents[position].strides[i] * arguments[i];
      Grounder& grounder = reading->translation.grounder();
      const ir::ExprId value = grounder.read(position, index);
      grounder.noise().refuse_any_in(value);
      return value;
    };
    vocabulary.symbols.push_back({std::string(fluent.name.text), fluent.parameters, fluent.sort.yields,
                                  fluent.sort.type, read, fluent.name.where});
  }
  return vocabulary;
}

}  // namespace
}  // namespace rddl

Vocabulary read_rddl(Compilation& compilation, const std::vector<const Source*>& sources) {
  const auto reading =
      std::make_shared<rddl::Reading>(compilation, rddl::find_whole_problem(compilation, sources));
  if (Inspection* inspection = compilation.options().inspection)
    rddl::describe_declarations(reading->program, inspection->glossary);
  rddl::set_objective(reading->program, compilation.builder().draft());
  return rddl::vocabulary_of(reading);
}

}  // namespace fmdp::frontend
