// Tables from CSV files, however a spreadsheet saved them.
#include <doctest/doctest.h>

#include "frontend/csv/number.hpp"
#include "frontend/writers/writers.hpp"
#include "ir/random.hpp"
#include "tests/frontend/compiling.hpp"

namespace fmdp::testing {
namespace {

constexpr const char* priced_items = R"(
  param sheet = "items.csv";
  type Item = csv(sheet, "item");
  const price(Item) = csv(sheet, "item", "unit price");
  state held(Item): 0..9 = csv(sheet, "item", "Größe");
  reward sum(price(i) * held(i) for i in Item); horizon 1;)";

ir::Model with_sheet(const std::string& bytes, const std::string& text = priced_items,
                     frontend::CompileOptions options = {}) {
  options.files_in_memory = {{"shop/items.csv", bytes}, {"shop/model.fmdp", text}};
  return frontend::compile_files({"shop/model.fmdp"}, options).model;
}

std::string in_utf16(std::u16string_view text, bool is_big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const unsigned shift : {0U, 8U})
      bytes += static_cast<char>(unit >> (is_big_endian ? 8 - shift : shift));
  }
  return bytes;
}

}  // namespace

TEST_CASE("every way of saving a sheet gives the same model") {
  const ir::Model clean = with_sheet("item,unit price,Größe\nbolts,1.5,2\ncafé noir,1250.125,3\n");
  CHECK(clean.variables[1].name == "held(café noir)");
  CHECK(reward_at(clean, clean.default_state()) == 1.5 * 2 + 1250.125 * 3);
  constexpr std::u16string_view wide =
      u"\uFEFFitem\tunit price\tGröße\r\nbolts\t1,5\t2\r\ncafé noir\t1250,125\t3\r\n";
  for (const std::string& bytes : std::vector<std::string>{
           "item;unit price;Größe\nbolts;1.5;2\ncafé noir;1250.125;3",
           "item\tunit price\tGröße\nbolts\t1.5\t2\ncafé noir\t1250.125\t3\n",
           "item;unit price;Größe\r\nbolts;1,5;2\r\ncafé noir;1.250,125;3,00\r\n",
           "item,unit price,Größe\rbolts,\"1,5\",2\rcafé noir,\"1\u00A0250,125\",3\r",
           "item,unit price,Größe\nbolts,$1.50,2\ncafé noir,\"$1,250.125\",3\n",
           "\xEF\xBB\xBFitem,unit price,Größe\nbolts,1.5,2\ncafé noir,1.250125E+03,3\n",
           in_utf16(wide, false), in_utf16(wide, true), in_utf16(wide.substr(1), false),
           "item;unit price;Gr\366\337e\nbolts;1,50 \200;2\ncaf\351 noir;1250,125 \200;3\n",
           "\"item\",\"unit\nprice\",\"Größe\"\nbolts, \"1.5\" ,2\n\"café noir\",1250.125,\"3\"\n",
           "\n,,\nitem,unit price,Größe\n\nbolts,1.5,2\n , ,\ncafé noir,1250.125,3\n,,\n\n",
           "Item;;\nA, b, c;;\n;;\nitem;unit price;Größe\nbolts;1,5;2\ncafé noir;1250,125;3\n",
           "sep=;\nItem, size and price\nitem;unit price;Größe\nbolts;1,5;2\ncafé noir;1250,125;3\n",
           " ITEM , Unit  Price ,GRÖßE\n bolts ,1.5,2\ncafé noir,1250.125,3\n",
           ",note,Größe,unit price,item,\n,\"5\"\" ,\nx\",2,1.5,bolts,\n,6\",3,1250.125,café noir,\n"}) {
    INFO(bytes);
    CHECK(frontend::write_fmdp(with_sheet(bytes)) == frontend::write_fmdp(clean));
  }
}

TEST_CASE("each fault of a sheet is named with its file, row and column") {
  const std::string header = "Prices\n\nitem;unit price;Größe\n";
  struct Fault {
    std::string rows, code, words;
    int line;
  };
  for (const Fault& fault : std::vector<Fault>{
           {"a;1;2\nb;2;2\na;1;2\n", "repeated-row",
            "row 6, column 'item': row 4 has already given 'unit price' for item = a", 6},
           {"a;1;2\nb;n/a;2\n", "bad-cell", "row 5, column 'unit price': 'n/a' is not a number", 5},
           {"a;1;2\nb;;2\n", "bad-cell", "row 5, column 'unit price': this cell is empty", 5},
           {"a;1\n", "bad-cell", "row 4, column 'Größe': this cell is empty", 4},
           {"a;1;2\n;3;4\n", "bad-cell", "row 5, column 'item': this cell is empty", 5},
           {"a;1;2,5\n", "bad-cell", "row 4, column 'Größe': 2.5 is not a whole number", 4},
           {"a;1;12\n", "bad-cell", "row 4, column 'Größe': 12 is out of the range 0..9", 4},
           {"a;1,250;2\n", "ambiguous-number", "row 4, column 'unit price': '1,250' could be 1.25 or 1250",
            4},
           {"a;0,5;2\nb;1.250;2\n", "ambiguous-number", "row 5, column 'unit price': '1.250'", 5},
           {"a;1;2;3\n", "bad-row", "row 4, column 4: the header has only 3 columns", 4},
           {"a;\"1;2\nb;1;2\n", "bad-row", "row 4, column 2: this quote is never closed", 4},
           {"", "empty-table", "no row below its header, row 3", 3}}) {
    const Refusal refusal = refusal_from([&] { with_sheet(header + fault.rows); });
    INFO(refusal.text);
    CHECK(refusal.code() == fault.code);
    CHECK(refusal.line() == fault.line);
    CHECK(refusal.errors.at(0).message.starts_with("shop/items.csv"));
    CHECK(refusal.mentions(fault.words));
  }
  const auto refusal = [](const std::string& bytes, const std::string& text) {
    return refusal_from([&] { with_sheet(bytes, text); });
  };
  CHECK(refusal("item,unit prize,Größe\na,1,2\n", priced_items)
            .mentions("no column 'unit price': the headings in row 1 are 'item', 'unit prize'"));
  CHECK(refusal("item,Größe,unit price,unit price\na,1,2,3\n", priced_items)
            .mentions("twice in row 1: in columns 3 and 4"));
  CHECK(refusal("", priced_items).code() == "empty-table");
  const std::string by_week =
      R"(type T = {a, b}; const c(T, 1..2) = csv("items.csv", "t", "week", "c"); state x: bool; reward x;)";
  CHECK(refusal("t,week,c\na,1,5\nb,2,5\na,2,5\n", by_week)
            .mentions("items.csv has no row for t = b, week = 1, so column 'c'"));
  CHECK(refusal("t,week,c\nA,1,5\n", by_week).mentions("row 2, column 't': 'A' is not a value of T"));
}

TEST_CASE("a number that could be read two ways is settled only by the others") {
  const auto first_price = [](const std::string& rows, char delimiter) {
    std::string bytes = "item;unit price;Größe\n" + rows;
    std::ranges::replace(bytes, ';', delimiter);
    const ir::Model model = with_sheet(bytes);
    return reward_at(model, model.default_state());
  };
  CHECK(first_price("a;1.250;1\n", ',') == 1.25);
  CHECK(first_price("a;1,250;1\nb;0,5;0\n", ';') == 1.25);
  CHECK(first_price("a;1.250;1\nb;0.5;0\n", '\t') == 1.25);
  CHECK(first_price("a;1.250;1\nb;2.000,5;0\n", ';') == 1250);
  CHECK(first_price("a;\"1,250\";1\nb;\"1,000,000\";0\n", ',') == 1250);
  CHECK(refusal_from([&] { first_price("a;\"1,250\";1\nb;0.5;0\n", ','); }).code() == "ambiguous-number");
  for (const auto& [text, value] : {std::pair("15%", 0.15),
                                    {"(5)", -5},
                                    {"−0,25", -0.25},
                                    {"-$3", -3},
                                    {"1'000.5", 1000.5},
                                    {",5", 0.5},
                                    {"1e-3", 1e-3}})
    CHECK(frontend::csv::read_number(text).value_or(frontend::csv::Number()).value == value);
  for (const char* text :
       {"", "-", ".", "1.2.3", "12,34.5", "1 2", "2026-01-05", "#DIV/0!", "nan", "inf", "1e999", "1e", "--1"})
    CHECK_FALSE(frontend::csv::read_number(text));
}

TEST_CASE("a sheet gives types, relations and tables of any type, and its names hide none of the model's") {
  const ir::Model model =
      with_sheet("from,to,week,open\nmin,road,2,TRUE\nroad,Town,1,no\nTown,x,3,1\nx,min,3,0\n", R"(
    const file = "items.csv";
    type Town = csv(file, "from");
    type Week = csv(file, "week");
    relation road(Town, Town) = csv(file, "from", "to");
    const open(Town): bool = csv(file, "from", "open");
    const next(Town): Town = csv(file, "from", "to");
    state x: bool = true;
    reward x * (count(road(a, next(a)) for a in Town) + 10 * sum(w for w in Week) + 100 * open(min) + 1000 * min(size(Town), 9));)");
  CHECK(reward_at(model, {1}) == 4164);
}

TEST_CASE("a path is relative to its model, but to the working folder after -D") {
  frontend::CompileOptions options{.defines = {{"sheet", "other.csv"}}};
  options.files_in_memory = {{"shop/model.fmdp", priced_items},
                             {"other.csv", "item,unit price,Größe\nz,7,2\n"}};
  const frontend::Compiled compiled = frontend::compile_files({"shop/model.fmdp"}, options);
  CHECK(reward_at(compiled.model, {2}) == 14);
  CHECK(std::ranges::count(compiled.files, "other.csv") == 1);
  CHECK(refusal_of(priced_items).code() == "cannot-read");
  CHECK(refusal_of("param s = \"a\"; state x: bool; reward x == s;").code() == "misplaced-expression");
}

TEST_CASE("a last row that looks like a sum is warned of") {
  frontend::CompileOptions options;
  options.files_in_memory = {{"model.fmdp", priced_items},
                             {"items.csv", "item,unit price,Größe\nz,7,2\nTotal,7,2\n"}};
  const std::vector<ir::Diagnostic> warnings = frontend::compile_files({"model.fmdp"}, options).warnings;
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0].code == "total-row");
  CHECK(warnings[0].origin->line == 3);
}

TEST_CASE("a damaged sheet loads, or is refused as a fault of the input") {
  const std::string_view oddities = "\",;\t\r\n .-e%(\xFF\xC3";
  ir::Random random(5);
  int refused = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string bytes = "Prices\nitem;unit price;Größe\nbolts;\"1,5\";2\nnuts;1.250,125;3\n";
    bytes.replace(random.below(bytes.size()), random.below(4), 1, oddities[random.below(oddities.size())]);
    INFO(bytes);
    try {
      with_sheet(bytes);
    } catch (const ir::Error& error) {
      CHECK(error.fault() == ir::Fault::input);
      ++refused;
    }
  }
  CHECK((refused > 100 && refused < 300));
}

TEST_CASE("a long sheet loads, and one past the limit is refused at its row") {
  std::string bytes = "item,price\n";
  for (int i = 0; i < 5000; ++i) bytes += "part " + std::to_string(i) + ",0.5\n";
  const std::string text =
      R"(type I = csv("items.csv", "item"); const p(I) = csv("items.csv", "item", "price");
                              state x: bool; reward x * sum(p(i) for i in I);)";
  CHECK(reward_at(with_sheet(bytes, text), {1}) == 2500);
  const Refusal refusal = refusal_from([&] { with_sheet(bytes, text, {.limits = {{"csv-rows", 100}}}); });
  CHECK(refusal.exit == 4);
  CHECK(refusal.line() == 102);
}

}  // namespace fmdp::testing
