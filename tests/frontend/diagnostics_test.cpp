#include <cstdlib>

#include "tests/frontend/compiling.hpp"
#include "tests/support/paths.hpp"

namespace fmdp::testing {

TEST_CASE("each fault has its code, its place and its cause") {
  struct Fault {
    std::string code;
    std::string text;  // With @ before the place to blame.
    std::string mention;
  };
  const std::vector<Fault> faults{
      {"syntax", "reward 1 @discount 0.9;", "expected ';'"},
      {"syntax", "reward 1 + @;", "expected an expression"},
      {"syntax", "state @3: bool;", "expected a name"},
      {"syntax", "reward b @&& b;", "write 'and'"},
      {"syntax", "reward 1 + @if b then 1 else 0;", "brackets"},
      {"syntax", "reward if b then 1@;", "'else'"},
      {"syntax", "reward n @= 1;", "'=='"},
      {"syntax", "default { up(0)@' = true; }", "x'(i)"},
      {"syntax", "state @type: bool;", "backquotes"},
      {"syntax", "default { b@’ = true; }", "apostrophe"},
      {"unknown-name", "reward @True;", "did you mean 'true'"},
      {"syntax", "@rewrad b;", "did you mean 'reward'"},
      {"syntax", "@/* open", "comment"},
      {"syntax", "type U = {@1, 2};", "names"},
      {"chained-comparison", "reward 0 < n @< 2;", "'and'"},
      {"unknown-name", "reward @upp(0);", "did you mean 'up'"},
      {"unknown-name", "state y: @Colur;", "did you mean 'Colour'"},
      {"unknown-name", "reward if true then 1 else @nowhere;", "'nowhere'"},
      {"unknown-name", "reward @grid(0, 1, 2);", "import std.topology;"},
      {"unknown-module", "import @std.topolgy;", "did you mean 'std.topology'"},
      {"duplicate-name", "param @n = 1;", "first declared"},
      {"duplicate-name", "param @red = 1;", "first declared"},
      {"duplicate-name", "type U = {p, @p};", "'p'"},
      {"duplicate-name", "def f(i, @i) = i;", "'i'"},
      {"wrong-arguments", "reward @up(0, 1);", "takes 1 argument, but is given 2"},
      {"wrong-arguments", "reward @up;", "takes 1 argument, but is given 0"},
      {"wrong-arguments", "reward @abs(i for i in T);", "'for'"},
      {"wrong-arguments", "default { n' ~ discrete(0: otherwise, 1: @otherwise); }", "otherwise"},
      {"type-mismatch", "reward @c + 1;", "expected a number, but found a value of Colour"},
      {"type-mismatch", "reward if @n then 1 else 0;", "expected a boolean"},
      {"type-mismatch", "reward c == @1;", "Colour"},
      {"type-mismatch", "type U = {p, q}; default { c' = @p; }", "a value of U"},
      {"type-mismatch", "default { c' ~ @bernoulli(0.5); }", "Colour"},
      {"type-mismatch", "default { b' = @2; }", "boolean"},
      {"type-mismatch", "def never_used(k: Colour) = @k * 2;", "Colour"},
      {"type-mismatch", "reward if true then 1 else @c + 1;", "Colour"},
      {"type-mismatch", "for i in @3: reward i;", "a type or a range"},
      {"ambiguous-value", "type U = {red}; reward ord(@red);", "several"},
      {"index-out-of-range", "for i in T: reward up(@i + 1);", "where i = 2"},
      {"index-out-of-range", "reward up(@n);", "where n = 3"},
      {"index-out-of-range", "def f(i) = up(@i); reward if n < 3 then f(n) else 0; reward f(n);",
       "where n = 3"},
      {"out-of-range", "default { n' = @4; }", "0..3"},
      {"out-of-range", "state y: 1..2 = @0;", "1..2"},
      {"not-whole", "reward up(@1 / 2);", "0.5"},
      {"division-by-zero", "for i in T: reward 1 @/ i;", "where i = 0"},
      {"division-by-zero", "reward n @% 0;", "zero"},
      {"not-a-number", "reward @sqrt(-1);", "sqrt(-1)"},
      {"not-a-number", "reward @log(-1);", "log(-1)"},
      {"overflow", "reward 1e308 @* 10;", "too large"},
      {"overflow", "reward @1e999;", "too large"},
      {"overflow", "type U = 0..@9223372036854775807;", "too large"},
      {"recursion", "def f(i: T) = @f(i);", "'f'"},
      {"recursion", "param p = q; param q = @p;", "'p'"},
      {"recursion", "def again(i) { @again(i); } again(0);", "'again'"},
      {"not-constant", "type U = 0..@n;", "depends on n"},
      {"not-constant", "for i in T if @up(i): reward i;", "up(0)"},
      {"not-constant", "if @b: reward 1;", "constant condition"},
      {"empty-range", "type U = @3..1;", "empty"},
      {"infinite-type", "state y: @real = 0;", "range"},
      {"wrong-table-size", "const w(T) = @[1, 2];", "2 entries"},
      {"missing-case", "reward @case c, b of { red, _: 1; green, true: 2; };", "b = false, c = green"},
      {"assigned-twice", "default { for i in T: @b' = true; }", "where i = 1"},
      {"assigned-twice", "discount 0.5; @discount 0.6;", "twice"},
      {"not-assignable", "default { @b = true; }", "prime"},
      {"not-a-state", "param p = 1; reward @p';", "'p'"},
      {"not-a-variable", "basis cluster(@n + 1);", "variable"},
      {"not-yet-known", "terminal @b';", "b'"},
      {"not-yet-known", "@require b';", "b'"},
      {"misplaced-statement", "@b' = true;", "default"},
      {"misplaced-statement", "action a { @basis b; }", "whole model"},
      {"misplaced-statement", "for i in T: state @y: bool;", "indices"},
      {"misplaced-distribution", "default { b' = @bernoulli(0.5); }", "'~'"},
      {"misplaced-distribution", "reward @bernoulli(0.5);", "random"},
      {"misplaced-expression", "reward @otherwise;", "discrete"},
      {"cyclic-definition", "default { @b' = not b'; }", "itself"},
      {"invalid-distribution", "default { b' = true; } action a { @b' ~ bernoulli(1.5); }", "1.5"},
      {"invalid-distribution", "default { @c' ~ discrete(red: 0.5, green: 0.4); }", "0.9"},
      {"overlapping-weights", "weight 1 + b; @weight 1 + b * n;", "share b"},
      {"invalid-discount", "discount @1.5;", "1.5"},
      {"invalid-horizon", "horizon @0;", "it is 0"},
  };
  const std::string prelude =
      "type T = 0..2; type Colour = {red, green}; state up(T): bool; state b: bool; state n: 0..3; state c: "
      "Colour;\n";
  for (const Fault& fault : faults) {
    const std::size_t column = fault.text.find('@');
    const Refusal refusal = refusal_of(prelude + std::string(fault.text).erase(column, 1));
    INFO(fault.text, "\n", refusal.text);
    CHECK(refusal.exit == 1);
    CHECK(refusal.errors.size() == 1);
    CHECK(refusal.code() == fault.code);
    CHECK(refusal.mentions("<text>:2:" + std::to_string(column + 1) + ": error"));
    CHECK(refusal.mentions(fault.mention));
  }
}

TEST_CASE("warnings") {
  const auto codes = [](const std::string& text) {
    std::string found;
    for (const ir::Diagnostic& warning : frontend::compile_text(text, frontend::Language::fmdp).warnings)
      found += warning.code + " ";
    return found;
  };
  const std::string two = "state x: bool = true; state y(0..1): bool = true; reward x;";
  CHECK(codes(two) == "unused-variable ");
  CHECK(codes(two + "default { x' = y(0); }").empty());
  CHECK(codes(two + "reward y(1); action a { x' = x; }") == "action-without-effect ");
  CHECK(codes(two + "reward y(1); default { x' ~ bernoulli(0.6 * x + 0.6 * y(0)); }") ==
        "invalid-distribution ");
  CHECK(codes("state n: 0..3 = 0; action a { require n < 3; n' = n + 1; } reward n;").empty());
  CHECK(codes("state n: 0..3 = 1; action a { require n > 0; n' = n + 1; } reward n;") ==
        "invalid-distribution ");
  CHECK(codes("state x: bool;") == "no-reward ");
}

// To accept a change, run this with FMDP_ACCEPT=1 in the environment.
TEST_CASE("whole reports read as recorded") {
  const std::string folder = project_path("tests/frontend/errors/");
  for (std::filesystem::path path : files_in(folder, ".fmdp")) {
    std::string report = refusal_from([&] { frontend::compile_files({path.string()}); }).text;
    for (std::size_t at = report.find(folder); at != std::string::npos; at = report.find(folder))
      report.erase(at, folder.size());
    path.replace_extension(".expected");
    if (std::getenv("FMDP_ACCEPT") != nullptr) std::ofstream(path) << report;
    CHECK(report == text_of_file(path));
  }
}

TEST_CASE("a model that is cut short anywhere compiles or gets a located error") {
  const std::string text = text_of_file(project_path("examples/maintenance.fmdp"));
  for (std::size_t size = 0; size < text.size(); size += 5) {
    const Refusal refusal = refusal_of(text.substr(0, size));
    INFO(refusal.text);
    CHECK((refusal.exit == 0 || (refusal.exit == 1 && refusal.errors[0].origin != nullptr)));
    CHECK(!refusal.mentions("<EOF>"));
  }
}

}  // namespace fmdp::testing
