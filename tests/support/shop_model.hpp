// A small model with too many joint actions to list: quantities, a shared limit and a shared cost.
#pragma once

#include <string>

#include "tests/support/models.hpp"

namespace fmdp::testing {

inline ir::Model shop_model(int capacity, const std::string& objective = "discount 0.9;") {
  return model_from_text(R"(
    state stock(0..2): 0..2 = 1;  control order(0..2): 0..7 = 0;
    default { for i in 0..2: stock'(i) ~ discrete(min((stock(i) + order(i)) % 8, 2): 0.5, 0: otherwise); }
    for i in 0..2 {
      require stock(i) + order(i) <= 7 and (stock(i) > 0 or order(i) > 0 or i > 0);
      reward (2 + i) * sqrt(stock(i) + order(i)) - 0.6 * order(i);
    }
    cost 4 * any(order(i) > 0 for i in 0..2);
    concurrency inf;
    require sum(order(i) for i in 0..2) <= )" +
                         std::to_string(capacity) + ";" + objective);
}

}  // namespace fmdp::testing
