// A file's declarations, in order.
#include <algorithm>

#include "app/lsp/requests/declarations.hpp"
#include "app/lsp/requests/requests.hpp"

namespace fmdp::lsp {
namespace {

// Not the objects of an instance, which may be thousands.
bool is_in_outline(const std::vector<Declaration>& all, const Declaration& declaration) {
  if (declaration.kind != Declaration::Kind::label) return declaration.kind != Declaration::Kind::local;
  return declaration.parent && all[*declaration.parent].kind == Declaration::Kind::type;
}

// Editors refuse a symbol whose name is blank.
nlohmann::json named_symbol(const File& file, const Declaration& declaration) {
  const bool is_cpf = declaration.kind == Declaration::Kind::section && file.is_rddl();
  return {
      {"name", is_cpf ? brief(file, declaration) : std::string(declaration.where.of(file.text().clean()))},
      {"kind", icons_of(declaration.kind).symbol}};
}

nlohmann::json flat_outline(const File& file) {
  const std::vector<Declaration>& all = file.index().declarations;
  nlohmann::json symbols = nlohmann::json::array();
  for (const Declaration& each : all) {
    if (!is_in_outline(all, each)) continue;
    nlohmann::json& symbol = symbols.emplace_back(named_symbol(file, each));
    symbol["location"] = file.location(each.whole);
    if (each.parent) symbol["containerName"] = all[*each.parent].name;
  }
  return symbols;
}

}  // namespace

nlohmann::json outline(const File& file, bool as_tree) {
  if (!as_tree) return flat_outline(file);
  const std::vector<Declaration>& all = file.index().declarations;
  // Going backwards, each has all its children by its turn. The last entry is the file's.
  std::vector<nlohmann::json::array_t> children(all.size() + 1);
  for (std::size_t i = all.size(); i-- > 0;) {
    if (!is_in_outline(all, all[i])) continue;
    nlohmann::json symbol = named_symbol(file, all[i]);
    if (std::string detail = brief(file, all[i]); symbol["name"] != detail)
      symbol["detail"] = std::move(detail);
    symbol["range"] = file.text().range_of(all[i].whole);
    symbol["selectionRange"] = file.text().range_of(all[i].where);
    std::ranges::reverse(children[i]);
    symbol["children"] = std::move(children[i]);
    children[all[i].parent.value_or(all.size())].push_back(std::move(symbol));
  }
  std::ranges::reverse(children.back());
  return std::move(children.back());
}

}  // namespace fmdp::lsp
