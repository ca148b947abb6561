#include "solver/numeric/mlp_trainer.hpp"

#include <algorithm>
#include <cmath>

#include "ir/vectorise.hpp"
#include "solver/numeric/float_block.hpp"

namespace fmdp::solver {
namespace {

constexpr std::size_t second_units = Mlp::second_width;
constexpr float momentum_memory = 0.9F;  // Adam's usual β₁.
constexpr float square_memory = 0.999F;  // Adam's usual β₂.

// How fast a kind's shared row and its members' own rows learn, and how far apart those start.
struct Sharing {
  float shared_pace, own_pace, own_start;
};
constexpr Sharing close_sharing{2, 0.6F, 0.1F};  // What they share has far more examples behind it.
constexpr Sharing loose_sharing{0.5F, 1, 1};     // Places on a map, say, must soon be told apart.
const Sharing& sharing_of(InputKind kind) { return kind.is_close ? close_sharing : loose_sharing; }

[[gnu::always_inline]] inline void add_in_place(float* numbers, float factor, const FloatBlock& block) {
  FloatBlock sum = FloatBlock::load(numbers);
  sum.add(factor, block);
  sum.store(numbers);
}

FMDP_VECTORISED void propagate_back(const MlpLayout& layout, const float* __restrict parameters,
                                    std::span<const SparseEntry> inputs, const float* sums,
                                    const Activations& activations, float error, float* __restrict gradient) {
  float second[second_units];
  for (std::size_t k = 0; k < second_units; ++k) {
    const float through = error * parameters[layout.output + k];
    second[k] = activations.second[k] != 0 ? through : 0;
  }
  for (std::size_t k = 0; k < second_units; ++k) gradient[layout.output + k] += error * activations.second[k];
  for (std::size_t k = 0; k < second_units; ++k) gradient[layout.second_bias + k] += second[k];
  gradient[layout.output_bias] += error;

  float first[widest_mlp];
  std::fill_n(first, layout.width, 0.0F);
  const FloatBlock from_second = FloatBlock::load(second);
  for (const std::size_t unit : std::span(activations.active).first(activations.active_count)) {
    const std::size_t row = layout.second + unit * second_units;
    add_in_place(gradient + row, sums[unit], from_second);
    first[unit] = from_second.dot(FloatBlock::load(parameters + row), 0);
  }
  for (std::size_t block = 0; block < layout.width; block += FloatBlock::size) {
    const FloatBlock from_first = FloatBlock::load(first + block);
    for (const SparseEntry input : inputs)
      add_in_place(gradient + input.row * layout.width + block, input.value, from_first);
  }
}

FMDP_VECTORISED void adam_step(std::size_t count, float rate, float keep, float* __restrict gradient,
                               float* __restrict momentum, float* __restrict squares,
                               float* __restrict parameters) {
  // These keep what is never updated from decaying into slow subnormal numbers.
  constexpr float least_momentum = 1e-18F, least_square = 1e-12F;
  for (std::size_t i = 0; i < count; ++i) {
    momentum[i] = momentum_memory * momentum[i] + ((1 - momentum_memory) * gradient[i] + least_momentum);
    squares[i] =
        square_memory * squares[i] + ((1 - square_memory) * gradient[i] * gradient[i] + least_square);
    parameters[i] = keep * parameters[i] - rate * momentum[i] / __builtin_sqrtf(squares[i]);
    gradient[i] = 0;
  }
}

FMDP_VECTORISED void add_floats(float* __restrict sum, float factor, const float* __restrict terms,
                                std::size_t count) {
  for (std::size_t i = 0; i < count; i += FloatBlock::size)
    add_in_place(sum + i, factor, FloatBlock::load(terms + i));
}

}  // namespace

MlpTrainer::MlpTrainer(Mlp& mlp, std::vector<InputKind> kinds, std::size_t width, std::size_t typical_inputs,
                       ir::Random random)
    : mlp_(mlp),
      own_(Mlp::parameter_count(kinds.size(), width)),
      kinds_(std::move(kinds)),
      members_(std::ranges::max(kinds_, {}, &InputKind::number).number + 1),
      shared_(members_.size() * width),
      shared_step_(shared_.gradient),
      sums_(width) {
  mlp.width = width;
  mlp.parameters = own_.gradient;
  for (const InputKind kind : kinds_) ++members_[kind.number];
  constexpr double he_gain = 6;  // He's initialisation, which keeps the variance through a ReLU.
  constexpr float first_bias = 0.1F, first_output = 0.05F;  // Units start alive, and their outputs cancel.
  const MlpLayout layout(mlp);
  for (std::size_t i = 0; i < layout.second_bias; ++i) {
    const double fan_in = i < layout.second ? typical_inputs : width;
    mlp.parameters[i] = static_cast<float>((2 * random.uniform() - 1) *
                                           std::sqrt((i < layout.second ? 1 : he_gain) / fan_in));
  }
  for (float& parameter : shared_step_)
    parameter = static_cast<float>((2 * random.uniform() - 1) / std::sqrt(typical_inputs));
  for (std::size_t i = 0; i < kinds_.size() * width; ++i) {
    const std::uint32_t kind = kinds_[i / width].number;
    if (members_[kind] > 1)
      mlp.parameters[i] = sharing_of(kinds_[i / width]).own_start * mlp.parameters[i] +
                          shared_step_[kind * width + i % width] / std::sqrt(members_[kind]);
  }
  std::fill_n(&mlp.parameters[layout.second_bias], second_units, first_bias);
  for (std::size_t k = 0; k < second_units; ++k)
    mlp.parameters[layout.output + k] = k % 2 == 0 ? first_output : -first_output;
}

void MlpTrainer::add(std::span<const SparseEntry> inputs, std::span<const SparseEntry> nearby, float target) {
  first_layer(mlp_, nullptr, inputs, sums_.data());
  later_layers(mlp_, sums_.data(), activations_);
  first_layer(mlp_, nullptr, nearby, sums_.data());
  const MlpLayout layout(mlp_);
  const float error = along_tangent(mlp_, sums_.data(), activations_) - target;
  constexpr float huber = 10;  // Larger errors pull no harder, so an outlier does little harm.
  propagate_back(layout, mlp_.parameters.data(), nearby, sums_.data(), activations_,
                 std::clamp(error, -huber, huber), own_.gradient.data());
}

void MlpTrainer::finish_batch(float rate, float weight_decay) {
  const double warm_up = std::sqrt(1 - std::pow(square_memory, ++batches_));
  const auto step = static_cast<float>(rate * warm_up);
  const std::size_t width = mlp_.width;
  const auto take_step = [&](Adam& adam, std::size_t first, std::size_t end, float pace, float keep,
                             float* parameters) {
    adam_step(end - first, pace * step, keep, adam.gradient.data() + first, adam.momentum.data() + first,
              adam.squares.data() + first, parameters + first);
  };
  for (std::size_t i = 0; i < kinds_.size(); ++i) {
    if (members_[kinds_[i].number] > 1)
      add_floats(&shared_.gradient[kinds_[i].number * width], 1, &own_.gradient[i * width], width);
  }
  take_step(shared_, 0, shared_step_.size(), 1, 0, shared_step_.data());
  const float keep = 1 - rate * weight_decay;
  for (std::size_t i = 0; i < kinds_.size(); ++i) {
    const float members = members_[kinds_[i].number];
    if (members > 1)
      add_floats(&mlp_.parameters[i * width], sharing_of(kinds_[i]).shared_pace / std::sqrt(members),
                 &shared_step_[kinds_[i].number * width], width);
    take_step(own_, i * width, (i + 1) * width, members > 1 ? sharing_of(kinds_[i]).own_pace : 1, keep,
              mlp_.parameters.data());
  }
  take_step(own_, kinds_.size() * width, mlp_.parameters.size(), 1, keep, mlp_.parameters.data());
}

void MlpTrainer::rescale(double scale) {
  const auto ratio = static_cast<float>(mlp_.scale / scale);
  for (float& parameter : std::span(mlp_.parameters).last(second_units + 1)) parameter *= ratio;
  mlp_.scale = scale;
}

FMDP_VECTORISED void blend(std::vector<float>& average, const std::vector<float>& parameters, float share) {
  for (std::size_t i = 0; i < average.size(); ++i) average[i] += share * (parameters[i] - average[i]);
}

}  // namespace fmdp::solver
