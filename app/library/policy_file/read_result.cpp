#include <limits>

#include "app/library/data/assignments.hpp"
#include "app/library/data/spelling.hpp"
#include "app/library/policy_file/parts.hpp"

namespace fmdp::app {
namespace {

template <typename Enum>
Enum read_word(const Field& field) {
  if (const auto found = find_spelling<Enum>(field.text())) return *found;
  field.fail("must be one of " + list_spellings<Enum>());
}

Residual read_residual(const Field& field, const ModelData& model) {
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  Residual residual{.max = field.optional_number("max").value_or(unbounded),
                    .min = field.optional_number("min").value_or(-unbounded),
                    .exact = field["exact"].boolean(),
                    .discount = field["discount"].number(0, 1),
                    .loss_bound = field.optional_number("loss_bound")};
  if (field.has("witness")) {
    residual.witness = assignment_of(model.ir, state_from(model, field["witness"].assignment()));
  }
  return residual;
}

Certificate read_certificate(const Field& field) {
  return {.lower = field.optional_number("lower"),
          .upper = field.optional_number("upper"),
          .gap = field.optional_number("gap"),
          .confidence = field["confidence"].number(0, 1),
          .test = read_word<Certificate::Test>(field["test"]),
          .episodes = static_cast<std::size_t>(field["episodes"].count()),
          .mean = field.optional_number("mean"),
          .standard_error = field.optional_number("stderr"),
          .capped = static_cast<std::size_t>(field.has("capped") ? field["capped"].count() : 0)};
}

Comparison read_comparison(const Field& field) {
  return {field["policy"].text(),
          field.optional_number("mean").value_or(NAN),
          field.optional_number("stderr").value_or(NAN),
          static_cast<std::size_t>(field["capped"].count()),
          field.optional_number("gain"),
          field.optional_number("gain_stderr")};
}

Iteration read_iteration(const Field& field) {
  return {field.optional_number("initial_value"), field.optional_number("evaluation_error"),
          field["seconds"].number()};
}

}  // namespace

SolveResult read_result(const Field& field, const ModelData& model) {
  SolveResult result{.method = read_word<Method>(field["method"]),
                     .stop = read_word<Stop>(field["stop"]),
                     .iterations = field["iterations"].count(),
                     .seconds = field["seconds"].number(),
                     .basis_size = static_cast<std::size_t>(field["basis_size"].count()),
                     .rules = static_cast<std::size_t>(field["rules"].count()),
                     .plan_discount = field.optional_number("plan_discount"),
                     .initial_value = field.optional_number("initial_value"),
                     .mean_value = field.optional_number("mean_value")};
  if (field.has("residual")) result.residual = read_residual(field["residual"], model);
  if (field.has("certificate")) result.certificate = read_certificate(field["certificate"]);
  result.trace = field["trace"].map(read_iteration);
  result.notes = field["notes"].map([](const Field& note) { return note.text(); });
  if (field.has("compared")) result.compared = field["compared"].map(read_comparison);
  return result;
}

}  // namespace fmdp::app
