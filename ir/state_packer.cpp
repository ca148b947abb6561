#include "ir/state_packer.hpp"

#include <algorithm>
#include <bit>

namespace fmdp::ir {

StatePacker::StatePacker(const Model& model) {
  std::uint32_t used = 0;
  for (std::size_t i = 0; i < model.state_count; ++i) {
    const std::uint32_t bits =
        std::bit_width(static_cast<std::uint32_t>(model.variables[i].domain.size - 1) | 1U);
    if (used + bits > 64) {
      ++words_;
      used = 0;
    }
    fields_.push_back({static_cast<std::uint32_t>(words_ - 1), used, (1ULL << bits) - 1});
    used += bits;
  }
}

void StatePacker::pack(const State& state, std::uint64_t* packed) const {
  std::fill_n(packed, words_, 0);
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    packed[fields_[i].word] |= static_cast<std::uint64_t>(state[i]) << fields_[i].shift;
  }
}

void StatePacker::unpack(const std::uint64_t* packed, State& state) const {
  state.resize(fields_.size());
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    state[i] = static_cast<Value>((packed[fields_[i].word] >> fields_[i].shift) & fields_[i].mask);
  }
}

}  // namespace fmdp::ir
