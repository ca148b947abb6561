// A table in a policy file, of any format.
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <utility>

#include "app/library/policy_file/parts.hpp"
#include "ir/state_packer.hpp"
#include "solver/core/objective.hpp"

namespace fmdp::app {

namespace {

void check_table_states(const Field& field, const std::vector<std::uint64_t>& states, std::size_t count,
                        const ir::Model& model) {
  const ir::StatePacker packer(model);
  const std::size_t words = packer.words();
  field.require(states.size() == count * words, "does not match the other columns");
  // Most variables are boolean, and any bit is a value of theirs.
  std::vector<std::size_t> narrow;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    if (packer.fields()[i].mask >= static_cast<std::uint64_t>(model.variables[i].domain.size))
      narrow.push_back(i);
  }
  for (std::size_t row = 0; row < count; ++row) {
    const std::uint64_t* state = states.data() + row * words;
    field.require(row == 0 || std::lexicographical_compare(state - words, state, state, state + words),
                  "is not in ascending order");
    for (const std::size_t i : narrow) {
      const ir::StatePacker::Field& place = packer.fields()[i];
      const std::uint64_t value = (state[place.word] >> place.shift) & place.mask;
      field.require(value < static_cast<std::uint64_t>(model.variables[i].domain.size), "holds no state");
    }
  }
}

bool all_below(const std::vector<std::uint32_t>& numbers, std::size_t end) {
  return std::ranges::all_of(numbers, [&](std::uint32_t each) { return each < end; });
}

// Format 1 has an entry for every number of steps from a state's fewest.
std::vector<std::uint32_t> read_consecutive_steps(const Field& field, const solver::TablePolicy& table) {
  const std::vector<std::uint32_t> fewest = unpack_numbers<std::uint32_t>(field);
  field.require(fewest.size() == table.row_count(), "does not match the other columns");
  std::vector<std::uint32_t> steps(table.choices.size());
  for (std::size_t row = 0; row < table.row_count(); ++row)
    std::iota(steps.begin() + table.offsets[row], steps.begin() + table.offsets[row + 1], fewest[row]);
  return steps;
}

void check_table_steps(const Field& field, const solver::TablePolicy& table) {
  field.require(table.steps.size() == table.choices.size(), "does not match the choices");
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    const auto first = table.steps.begin() + table.offsets[row];
    const auto end = table.steps.begin() + table.offsets[row + 1];
    field.require(std::adjacent_find(first, end, std::greater_equal()) == end, "is not in ascending order");
    field.require(std::cmp_less_equal(end[-1], table.horizon), "goes beyond the horizon");
  }
}

std::vector<double> read_table_values(const Field& field) {
  if (field["width"].count() != sizeof(float)) return unpack_numbers<double>(field);
  const std::vector<float> narrow = unpack_numbers<float>(field);
  return {narrow.begin(), narrow.end()};
}

void write_context(const solver::Context& context, SealingWriter& out) {
  out.object([&] {
    write_ids(context.ignored, out.key("ignored"));
    out.key("when").array(context.when, [&](const solver::Context::Span& span) {
      out.array([&] {
        out.whole(ir::index(span.variable));
        out.whole(span.low);
        out.whole(span.high);
      });
    });
  });
}

solver::Context read_context(const Field& field, const ir::Model& model) {
  const auto read_span = [&](const Field& span) {
    const ir::VarId variable = ir::var_id(span.at(0).below(model.state_count));
    const ir::Value last = model.domain(variable).size - 1;
    const auto low = static_cast<ir::Value>(span.at(1).integer(0, last));
    return solver::Context::Span{variable, low, static_cast<ir::Value>(span.at(2).integer(low, last))};
  };
  return {field["when"].map(read_span), read_scope(field["ignored"], model)};
}

}  // namespace

void write_members(const solver::TablePolicy& table, int version, SealingWriter& out) {
  write_actions(table.actions, out);
  out.key("choices").packed(table.choices);
  if (!table.contexts.empty())
    out.key("contexts").array(table.contexts, [&](const solver::Context& each) { write_context(each, out); });
  if (version == 1) {
    std::vector<std::uint32_t> fewest_steps(table.row_count());
    for (std::size_t row = 0; row < table.row_count(); ++row)
      fewest_steps[row] = table.steps[table.offsets[row]];
    out.key("fewest_steps").packed(fewest_steps);
  } else if (table.fallback) {
    out.key("fallback").object([&] { write_members(*table.fallback, version, out); });
  }
  write_ids(table.ignored, out.key("ignored"));
  out.key("kind").text(table.traits().name);
  out.key("offsets").packed(table.offsets);
  if (version > 1) out.key("rows").packed(table.rows);
  out.key("states").packed(table.states);
  if (version == 1) return out.key("values").packed(table.values);
  out.key("steps").packed(table.steps);
  const auto is_float = [](double value) {
    return std::abs(value) <= FLT_MAX && static_cast<float>(value) == value;
  };
  if (!std::ranges::all_of(table.values, is_float)) return out.key("values").packed(table.values);
  out.key("values").packed<double, float>(table.values);
}

void read_members(solver::TablePolicy& table, const StoredPolicy& stored) {
  const auto& [field, version, model, budget] = stored;
  table.actions = read_actions(field["actions"], model);
  table.ignored = read_scope(field["ignored"], model);
  if (version > 4 && field.has("contexts"))
    table.contexts =
        field["contexts"].map([&](const Field& each) { return read_context(each, stored.model); });
  table.horizon = solver::counted_horizon(model, table.ignored).value_or(0);
  table.states = unpack_numbers<std::uint64_t>(field["states"]);
  table.offsets = unpack_numbers<std::uint32_t>(field["offsets"]);
  table.choices = unpack_numbers<std::uint32_t>(field["choices"]);
  table.values = read_table_values(field["values"]);

  const auto& offsets = table.offsets;
  field["offsets"].require(
      !offsets.empty() && offsets.front() == 0 && offsets.back() == table.choices.size() &&
          std::adjacent_find(offsets.begin(), offsets.end(), std::greater_equal()) == offsets.end(),
      "does not divide the entries among the states");
  if (version == 1) {
    table.rows.resize(table.row_count());
    std::iota(table.rows.begin(), table.rows.end(), 0);
  } else {
    table.rows = unpack_numbers<std::uint32_t>(field["rows"]);
    field["rows"].require(all_below(table.rows, table.row_count()), "names a row that is not listed");
  }
  check_table_states(field["states"], table.states, table.rows.size(), model);
  field["values"].require(table.values.size() == table.choices.size(), "does not match the choices");
  field["choices"].require(all_below(table.choices, table.actions.size()),
                           "names an action that is not listed");
  const Field steps = field[version == 1 ? "fewest_steps" : "steps"];
  table.steps = version == 1 ? read_consecutive_steps(steps, table) : unpack_numbers<std::uint32_t>(steps);
  check_table_steps(steps, table);
  if (version > 1 && field.has("fallback"))
    read_members(table.fallback.emplace(), {field["fallback"], version, model, budget});
}

}  // namespace fmdp::app
