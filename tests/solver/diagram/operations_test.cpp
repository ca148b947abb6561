// Decision diagrams against the tables that they stand for.
#include "solver/diagram/operations.hpp"

#include <doctest/doctest.h>

#include "solver/diagram/sifting.hpp"
#include "tests/support/models.hpp"

namespace fmdp::testing {
namespace {

namespace dd = solver::dd;
using Point = std::vector<std::uint32_t>;

double value_at(const dd::Store& store, dd::Node node, const Point& point) {
  while (!store.is_leaf(node)) node = store.child(node, point[store.level(node)]);
  return store.value(node);
}

std::vector<Point> all_points(const Point& sizes) {
  std::vector<Point> points{{}};
  for (const std::uint32_t size : sizes) {
    for (const Point& shorter : std::exchange(points, {})) {
      for (std::uint32_t value = 0; value < size; ++value) points.emplace_back(shorter).push_back(value);
    }
  }
  return points;
}

dd::Node random_diagram(dd::Store& store, ir::Random& random, dd::Level level = 0) {
  if (level == store.levels()) return store.leaf(static_cast<double>(random.below(4)));
  if (random.below(4) == 0) return random_diagram(store, random, level + 1);
  return store.build(level, [&](std::uint32_t) { return random_diagram(store, random, level + 1); });
}

// Whether some level i and level i + `pairs` both hold. It is exponential in this order.
dd::Node any_pair(dd::Store& store, dd::Level pairs) {
  dd::Node any = dd::never;
  for (dd::Level i = 0; i < pairs; ++i)
    any = dd::unite(store, any,
                    dd::intersect(store, dd::has_value(store, i, 1), dd::has_value(store, i + pairs, 1)));
  return any;
}

}  // namespace

TEST_CASE("operations on diagrams agree with those on their tables") {
  const Point sizes{2, 3, 2, 4};
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    CAPTURE(seed);
    ir::Random random(seed);
    dd::Store store(sizes, 1e8, {});
    dd::Node a = random_diagram(store, random), b = random_diagram(store, random);
    random_diagram(store, random);
    store.collect(std::array{&a, &b});
    const dd::Node odds = random_diagram(store, random);
    const dd::Node set = dd::where(store, odds, [](double x) { return x > 1; });
    const dd::Node sum = dd::add(store, a, b), mean = dd::mix(store, odds, a, b);
    const dd::Node best = dd::maximise_over(store, a, std::array<dd::Level, 1>{1});
    const dd::Node fixed = dd::cofactor(store, a, 2, 1), within = dd::restrict_to(store, a, set);
    const dd::Node down = dd::merge_leaves(store, sum, {1.5}, dd::Rounding::down);
    const dd::Node up = dd::merge_leaves(store, sum, {1.5}, dd::Rounding::up);
    REQUIRE(sum == dd::add(store, b, a));
    for (const Point& point : all_points(sizes)) {
      const auto at = [&](dd::Node node) { return value_at(store, node, point); };
      const auto a_with = [&](dd::Level level, std::uint32_t value) {
        Point other = point;
        other[level] = value;
        return value_at(store, a, other);
      };
      REQUIRE(at(sum) == at(a) + at(b));
      REQUIRE(at(mean) == doctest::Approx((at(odds) * at(a) + at(b)) / (1 + at(odds))));
      REQUIRE(at(best) == std::max({a_with(1, 0), a_with(1, 1), a_with(1, 2)}));
      REQUIRE(at(fixed) == a_with(2, 1));
      REQUIRE((at(odds) <= 1 || at(within) == at(a)));
      REQUIRE((at(down) <= at(sum) && at(sum) <= at(up) && at(up) - at(down) <= 1.5));
    }
  }
}

TEST_CASE("sifting brings together the levels that belong together, and a transfer keeps the function") {
  constexpr dd::Level pairs = 6;
  const Point sizes(std::size_t{2} * pairs, 2);
  dd::Store store(sizes, 1e8, {}), sorted(sizes, 1e8, {});
  const dd::Node any = any_pair(store, pairs);
  const dd::SiftedOrder sifted = dd::sift(store, any, 0, 1e7, {});
  std::vector<dd::Level> places(sizes.size());
  for (dd::Level place = 0; place < places.size(); ++place) places[sifted.levels[place]] = place;
  const dd::Node moved = dd::transfer(store, any, places, sorted);
  CHECK(dd::count_nodes(store, any) == 128);
  CHECK(dd::count_nodes(sorted, moved) == 14);
  CHECK(sifted.shrinkage == doctest::Approx(12.0 / 126));
  for (const Point& point : all_points(sizes)) {
    Point other(point.size());
    for (dd::Level level = 0; level < point.size(); ++level) other[places[level]] = point[level];
    REQUIRE(value_at(sorted, moved, other) == value_at(store, any, point));
  }
}

TEST_CASE("an operation that meets many pairs of nodes but makes none ends") {
  dd::Store store(Point(60, 2), 1e8, {});
  dd::Node plain = dd::zero, alternating = dd::zero;
  for (dd::Level level = 60; level-- > 0;) {
    const auto worth = [&](double x) {
      return dd::mix(store, dd::has_value(store, level, 1), store.leaf(x), dd::zero);
    };
    plain = dd::add(store, plain, worth(1));
    alternating = dd::add(store, alternating, worth(level % 2 == 0 ? 1 : -1));
  }
  for (int round = 0; round < 2; ++round) store.collect(std::array{&plain, &alternating});
  CHECK(dd::combine(store, plain, alternating, [](double x, double y) { return dd::membership(x >= y); }) ==
        dd::always);
}

TEST_CASE("a store that would pass its memory or its time refuses, and keeps what it has") {
  const Point sizes(60, 2);
  dd::Store store(sizes, 1e6, {});
  dd::Node small = any_pair(store, 3);
  CHECK(refusal_of([&] { any_pair(store, 30); }).starts_with("diagram-too-large"));
  store.collect(std::array{&small});
  CHECK(small == any_pair(store, 3));
  dd::Store late(sizes, 1e9, ir::Budget(0));
  CHECK(refusal_of([&] { any_pair(late, 30); }).starts_with("time-limit"));
}

}  // namespace fmdp::testing
