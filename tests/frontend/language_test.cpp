// What expressions and statements mean, against values worked out by hand.
#include <cmath>

#include "tests/frontend/compiling.hpp"
#include "tests/support/flat_model.hpp"

namespace fmdp::testing {

TEST_CASE("operators group and compute as documented") {
  const std::vector<std::pair<const char*, double>> expressions{
      {"1 + 2 * 3", 7},
      {"10 - 3 - 2", 5},
      {"7 / 2", 3.5},
      {"12 / 2 * 3", 18},
      {"2 * 7 % 4", 2},
      {"-7 % 3", 2},
      {"7 % -3", -2},
      {"- -2", 2},
      {"true + true", 2},
      {"not 1 == 2", 1},
      {"not false and false", 0},
      {"true or true and false", 1},
      {"if true then 1 else 2 + 3", 1},
      {"if false then 1 else if false then 2 else 3", 3},
      {"if true then if false then 1 else 2 else 3", 2},
      {"(3 > 2) + (2 >= 2) + (1 != 1) + (2 <= 1)", 2},
      {"1.5e2 + .5", 150.5},
      {"false and 1 / 0 > 0", 0},
      {"true or 1 / 0 > 0", 1},
      {"if true then 4 else 1 / 0", 4},
      {"min(3, 1, 2) + max(3, 1, 2)", 4},
      {"clamp(9, 0, 5)", 5},
      {"pow(2, 10)", 1024},
      {"abs(-2) * sign(-3)", -2},
      {"floor(2.5) + ceil(2.5) + round(2.5)", 8},
      {"log(exp(2)) + sqrt(9)", 5},
      {"cos(pi) + atan(0)", -1},
      {"sum(i for i in 1..100)", 5050},
      {"product(i for i in 1..5)", 120},
      {"sum(i for i in 1..0)", 0},
      {"count(i % 3 == 0 for i in 1..10)", 3},
      {"sum(i * j for i in 1..3 if i != 2, j in i..3)", 15},
      {"all(i > 0 for i in 1..3) + 2 * any(i > 3 for i in 1..3)", 1},
      {"max(-i for i in [4, 2, 7])", -2},
      {"size(3..7) + nth(3..7, 1)", 9},
      {"case 5 of { 0..3: 1; 4..6: 2; _: 3; }", 2}};
  for (const auto& each : expressions) {
    INFO(std::string(each.first));
    CHECK(constant_value(each.first) == doctest::Approx(each.second));
  }
}

TEST_CASE("tables, relations and definitions may come in any order") {
  CHECK(constant_value("w(b, 2) + twice(w(a, 1))", R"(
    def twice(x) = 2 * x;
    const w(T, 1..n) = [[1, 2], [3, 40]];
    type T = {a, b};
    param n = 2;)") == 42);
  CHECK(constant_value(
            "count(edge(i, j) for i in N, j in N) + 10 * edge(1, 2) + 100 * edge(2, 1) + 1000 * hub(3)",
            "type N = 1..3; relation edge(N, N) = {(1, 2), (2, 3),}; relation hub(N) = {3};") == 1012);
  CHECK(constant_value("square(4)", "const square(i: 0..5) = i * i;") == 16);
  CHECK(constant_value("total(1..3, cube)",
                       "def cube(i) = i * i * i; def total(T, f) = sum(f(i) for i in T);") == 36);
  CHECK(constant_value("ord(c) + (a < b) + (nth(T, 1) == b)", "type T = {a, b, c};") == 4);
}

TEST_CASE("names may be quoted, accented, or words that the language also uses") {
  CHECK(constant_value("`a-b` + `if` + γ + coût",
                       "param `a-b` = 1; param `if` = 2; param γ = 4; param coût = 8;") == 15);
  CHECK(constant_value("count(cost > 0, size(1..2) == size) + weight",
                       "param cost = 1; param size = 2; param weight = 5;") == 7);
  const ir::Model model = model_of(R"(
    param horizon = 3; horizon horizon;
    state mode: {idle, repair} = idle;
    action repair { mode' = repair; }
    reward mode == repair;)");
  CHECK(FlatModel(model).optimal_return() == 2);
}

TEST_CASE("the context decides between enumerations that share a value") {
  const ir::Model model = model_of(R"(
    type A = {on, off}; type B = {broken, off, on};
    state a: A = off; state b: B = on;
    def flipped(x) = if x == on then off else on;
    default { a' = flipped(a); b' ~ discrete(flipped(b): 0.5, off: otherwise); }
    reward (a == on) + 10 * (b == on); horizon 3;)");
  CHECK(model.default_state() == ir::State{1, 2});
  CHECK(FlatModel(model).optimal_return() == doctest::Approx(10 + 1 + 5));
}

TEST_CASE("indices, filters and cases may depend on the state") {
  const ir::Model model = model_of(R"(
    state at: 0..2 = 0; state lit(0..2): bool = false;
    const worth(0..2) = [1, 2, 4];
    reward 100 * worth(at) + 10 * (at < 2 and lit(at + 1)) + sum(worth(i) for i in 0..2 if lit(i));
    reward case at, lit(0) of { 0, _: 0.5; 1..2, true: 0.25; _, false: 0; };)");
  CHECK(reward_at(model, {0, 0, 1, 1}) == 116.5);
  CHECK(reward_at(model, {1, 1, 1, 0}) == 203.25);
  CHECK(reward_at(model, {2, 0, 0, 1}) == 404);
}

TEST_CASE("a require guards the indices in the rest of its action") {
  const auto text = [](const std::string& body, int size = 2) {
    return "type T = 1.." + std::to_string(size) + R"(;
      state x(T): 0..3 = 0; state y(T): 0..3 = 3; state k: 0..3 = 3; const t(0..3) = [1, 2, 3, 4];
      def has_room(i) { require x(i) < 3; }
      def pay { for i in T { x'(i) = x(i) + 1; reward t(x(i) + 1); } }
      horizon 4; action go { )" +
           body + "}";
  };
  for (const std::string guard :
       {"for i in T: require x(i) < 3;", "for i in T: has_room(i);", "require all(x(i) < 3 for i in T);",
        "for i in T: require x(i) < y(i);", "for i in T: require x(i) < k;",
        "for i in T: require x(i) <= k; require k < 3;"}) {
    INFO(guard);
    const int size = guard.ends_with("k < 3;") ? 2 : 100;
    CHECK(refusal_of(text(guard + "pay();", size), {.limits = {{"grounding-work", 2e6}}}).text == "");
  }
  CHECK(FlatModel(model_of(text("for i in T: has_room(i); pay();", 1))).optimal_return() == 2 + 3 + 4);
  CHECK(refusal_of(text("require false; pay();")).text == "");
  for (const std::string unguarded :
       {"has_room(1); pay();", "pay(); for i in T: has_room(i);", "for i in T: require x(i) <= y(i); pay();",
        "for i in T: has_room(i); } action other { pay();", "for i in T: has_room(i); } default { pay();"}) {
    INFO(unguarded);
    CHECK(refusal_of(text(unguarded)).code() == "index-out-of-range");
  }
}

TEST_CASE("an action overrides only what it assigns") {
  const FlatModel::Vector by_default{0, 0.25, 0, 0.75};
  const ir::Model model = model_of(R"(
    state x: bool = false; state y: bool = false;
    default wait { x' = true; y' ~ bernoulli(0.75); cost 1; }
    action stop { x' = false; cost 2; require not y; }
    reward 10; horizon 1;)");
  const FlatModel flat(model);
  const ir::Action stop{{model.action_variable(0), 1}};
  CHECK(model.default_action_name == "wait");
  CHECK(flat.choice(0, {}).next == by_default);
  CHECK(flat.choice(0, {}).reward == 9);
  CHECK(flat.choice(0, stop).next == FlatModel::Vector{0.25, 0, 0.75, 0});
  CHECK(flat.choice(0, stop).reward == 8);
  CHECK(flat.choices[2].size() == 1);
}

TEST_CASE("which joint actions are legal") {
  const auto legal = [](const std::string& more) {
    return FlatModel(model_of(R"(
      state x(1..2): bool = false;
      action set(i: 1..2) { x'(i) = true; }
      action clear(i: 1..2) { x'(i) = false; })" +
                              more))
        .choices[0]
        .size();
  };
  CHECK(legal("") == 5);
  CHECK(legal("default { require false; }") == 4);
  CHECK(legal("concurrency 0;") == 1);
  CHECK(legal("concurrency 2;") == 9);
  CHECK(legal("concurrency inf; require not (set(1) and set(2));") == 8);
  CHECK(legal("control gear: 0..2 = 1;") == 7);
  CHECK(legal("action swap(i: 1..2, j: 1..2) if i < j { x'(i) = x(j); x'(j) = x(i); } concurrency 2;") == 10);
}

TEST_CASE("ground names are those of JSON") {
  const ir::Model model = model_of("state at({north, south}, -1..0, bool): 2..4 = 3; action go(k: 1..1) {}");
  CHECK(model.variables[0].name == "at(north,-1,false)");
  CHECK(model.variables[7].name == "at(south,0,true)");
  CHECK(model.variables[7].default_value == 1);
  CHECK(model.variables[8].name == "go(1)");
}

TEST_CASE("random variables, arcs within a step, terminal states and initial distributions") {
  const auto value = [](const std::string& text) {
    return doctest::Approx(FlatModel(model_of(text)).optimal_return());
  };
  const std::string pair = "state x: bool = false; state y: bool = false; reward x' == y'; horizon 1;";
  CHECK(0.5 == value(pair + "default { x' ~ bernoulli(0.5); y' ~ bernoulli(0.5); }"));
  CHECK(1 == value(pair + "default { y' = x'; x' ~ bernoulli(0.5); }"));
  CHECK(1 == value(pair + "random coin: bool ~ bernoulli(0.5); default { x' = coin; y' = coin; }"));
  CHECK(0.8 ==
        value(pair +
              "random c: bool ~ bernoulli(0.5); default { x' = c; } action load { c ~ bernoulli(0.2); }"));
  CHECK(3 ==
        value("state n: 0..9 = 0; default { n' = min(n + 1, 9); } terminal n == 3; reward 1; horizon 8;"));
  CHECK(2.5 == value("state n: 1..4; reward n; horizon 1;"));
  CHECK(0.9 == value("state n: 0..3 ~ discrete(3: 0.1, 3: 0.2, 0: otherwise); reward n; horizon 1;"));
  CHECK(7 == value("state a: 1..6 ~ uniform(1..6); state b: 1..6 = 1; initial b = a; reward a + b * (a == "
                   "b); horizon 1;"));
  CHECK(6 == value("state a(i: 1..3): 0..9 = i; reward sum(a(i) for i in 1..3); horizon 1;"));
}

TEST_CASE("statements repeat, branch and come from definitions") {
  const ir::Model model = model_of(R"(
    state x(1..3): bool = [true, false, true];
    def decay(i, p) { x'(i) ~ bernoulli(p * x(i)); }
    default { for i in 1..3 { if i == 1: decay(i, 0.5); else if i == 2 { x'(i) = true; } else: decay(i, 0.25); } }
    for i in 1..3 if i != 2 { reward x'(i); weight 1 + x(i); basis x(i), cluster(x(i), x(2)); }
    horizon 1;)");
  CHECK(FlatModel(model).optimal_return() == 0.75);
  CHECK(model.rho.size() == 2);
  CHECK(model.basis_functions.size() == 2);
  CHECK(model.basis_clusters ==
        std::vector<ir::Scope>{{ir::var_id(0), ir::var_id(1)}, {ir::var_id(1), ir::var_id(2)}});
}

TEST_CASE("options override parameters and the objective") {
  const std::string text = R"(
    type Size = {small, large};
    param n = 2; param fast = false; param kind = small; param rate: real = 0.5;
    state x(1..n): bool = true;
    reward 10 * fast + 100 * (kind == large) + rate; discount 0.5; horizon 7;)";
  frontend::CompileOptions options{{{"n", "3"}, {"fast", "true"}, {"kind", "large"}, {"rate", "-1e-1"}}};
  options.discount = 0.25;
  options.horizon = 0;
  const ir::Model model = model_of(text, options);
  CHECK(model.state_count == 3);
  CHECK(reward_at(model, {1, 1, 1}) == doctest::Approx(109.9));
  CHECK(model.objective.discount == 0.25);
  CHECK(!model.objective.horizon);
  for (const auto& bad : std::map<std::string, std::string>{
           {"n", "many"}, {"fast", "2"}, {"kind", "3"}, {"rate", "nan"}, {"rat", "1"}}) {
    const Refusal refusal = refusal_of(text, {{bad}});
    CHECK(refusal.exit == 2);
    CHECK(refusal.mentions("-D " + bad.first + "=" + bad.second));
  }
}

TEST_CASE("each topology has its number of edges") {
  const std::vector<std::pair<std::string, double>> edges{
      {"ring(a, b, 12)", 12}, {"line(a, b)", 11},        {"star(a, b)", 11},        {"grid(a, b, 4)", 17},
      {"grid(a, b, 1)", 11},  {"torus(a, b, 4, 3)", 24}, {"torus(a, b, 6, 2)", 18}, {"tree(a, b, 3)", 11}};
  for (const auto& each : edges) {
    INFO(each.first);
    CHECK(constant_value("count(" + each.first + " for a in 0..11, b in 0..11)", "import std.topology;") ==
          2 * each.second);
  }
  CHECK(constant_value("ring(a, c, 3) + line(a, c) + ring_previous(0, 5)",
                       "import std.topology; type T = {a, b, c};") == 5);
  // The model's own name hides the module's, which goes on using its own.
  CHECK(constant_value("line(1, 2) + grid(0, 1, 2)", "import std.topology; def line(a, b) = 10;") == 11);
}

TEST_CASE("the library's distributions") {
  const auto mean = [](const std::string& type, const std::string& draw) {
    return doctest::Approx(FlatModel(model_of("import std.cpd; state x: " + type + " = 1; default { x' ~ " +
                                              draw + "; } reward x'; horizon 1;"))
                               .optimal_return());
  };
  CHECK(1 - 0.9 * 0.25 == mean("bool", "noisy_or(0.1, 0.5, 2)"));
  CHECK(0.75 == mean("bool", "logistic(log(3))"));
  CHECK(0 == mean("bool", "logistic(-1e6)"));
  CHECK(0.7 == mean("bool", "persistence(x, 0.7, 0.1)"));
  CHECK(0.5 + 0.5 * 2 == mean("0..4", "sticky(0..4, x, 0.5)"));
  CHECK(1.1 == mean("0..2", "counter(x, 2, 0.3, 0.2)"));
  CHECK(0.8 == mean("0..1", "counter(x, 1, 0.3, 0.2)"));
}

TEST_CASE("the library's bases") {
  const auto with = [](const std::string& basis) {
    return model_of("import std.basis; import std.topology; type T = 1..5; state x(T): 0..2 = 2;" + basis);
  };
  CHECK(with("singles(T, x);").basis_clusters.size() == 5);
  CHECK(with("neighbours(T, x, line);").basis_clusters.size() == 4);
  CHECK(with("windows(T, x, 3);").basis_clusters.size() == 3);
  CHECK(with("windows(T, x, 3);").basis_clusters[2] ==
        ir::Scope{ir::var_id(2), ir::var_id(3), ir::var_id(4)});
  CHECK(with("windows(T, x, 9);").basis_clusters.at(0).size() == 5);
  const ir::Model cubic = with("polynomials(x(1), 3);");
  CHECK(ir::evaluate(cubic, cubic.pool, cubic.basis_functions.at(2), cubic.default_state()) == 8);
}

}  // namespace fmdp::testing
