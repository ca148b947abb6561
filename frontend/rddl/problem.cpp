#include "frontend/rddl/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "frontend/common/readers.hpp"
#include "frontend/rddl/parser.hpp"

namespace fmdp::frontend::rddl {
namespace {

class ProblemFinder {
 public:
  ProblemFinder(Compilation& compilation, const std::vector<const Source*>& sources)
      : compilation_(compilation), diagnostics_(compilation.diagnostics()), sources_(sources) {}

  Problem run() {
    for (const Source* source : sources_) add(parse_blocks(compilation_, *source));
    diagnostics_.stop_if_errors();
    if (compilation_.options().inspection != nullptr && blocks_["instance"].empty()) {
      if (std::optional<Problem> part = take_without_instance()) return std::move(*part);
    }
    Problem problem{.instance = take_instance()};
    const auto& references = problem.instance.references;
    if (!references.contains("domain")) {
      diagnostics_.fail("missing-section", "the instance does not name its domain; add 'domain = NAME;'",
                        problem.instance.name.where);
    }
    problem.domain = take("domain", references.at("domain"));
    if (references.contains("non-fluents"))
      problem.non_fluents = take("non-fluents", references.at("non-fluents"));
    return problem;
  }

 private:
  // A server sends a file twice when it holds both the domain and the instance.
  void add(std::vector<Block> blocks) {
    for (Block& block : blocks) {
      const auto [known, fresh] = blocks_[block.kind].try_emplace(block.name.text);
      if (fresh) {
        known->second = std::move(block);
      } else if (known->second.text != block.text) {
        diagnostics_.error(
            "duplicate-definition",
            fmt::format("there are two different {} blocks named '{}'; give only the files that you mean",
                        block.kind, block.name.text),
            block.name.where, {{"the other is here", known->second.name.where.origin()}});
      }
    }
  }

  std::vector<std::string> names(std::string_view kind) {
    std::vector<std::string> result;
    for (const auto& entry : blocks_[kind]) result.emplace_back(entry.first);
    return result;
  }

  // A domain, or non-fluents with the domain that they name.
  std::optional<Problem> take_without_instance() {
    for (auto& [name, block] : blocks_["non-fluents"]) {
      if (block.references.contains("domain"))
        return Problem{take("domain", block.references.at("domain")), std::move(block)};
    }
    if (blocks_["domain"].empty()) return std::nullopt;
    return Problem{std::move(blocks_["domain"].begin()->second)};
  }

  Block take_instance() {
    auto& instances = blocks_["instance"];
    const std::string& wanted = compilation_.options().instance;
    const ir::Origin file = file_origin(sources_.back()->path());
    if (instances.empty()) {
      if (!blocks_["domain"].empty()) throw missing_instance(*sources_.back());
      throw ir::Error(ir::Fault::input, "no-instance", "there is no RDDL domain or instance in this file",
                      file);
    }
    if (wanted.empty() && instances.size() == 1) return std::move(instances.begin()->second);
    if (instances.contains(wanted)) return std::move(instances.at(wanted));
    const std::string complaint =
        wanted.empty() ? "there are several instances" : fmt::format("there is no instance '{}'", wanted);
    throw ir::Error(
        ir::Fault::usage, "which-instance",
        fmt::format("{}; choose with --instance from {}", complaint, fmt::join(names("instance"), ", ")),
        file);
  }

  // A neighbour that cannot be read is no concern of this model.
  const Source* try_load(const std::filesystem::path& path) {
    try {
      return &compilation_.load(path.string());
    } catch (const ir::Error& error) {
      if (error.fault() == ir::Fault::interrupted) throw;
      compilation_.check_budget("looking for the domain", {});
      return nullptr;
    }
  }

  void search_folder(std::string_view kind, const Word& name) {
    std::vector<std::filesystem::path> files = compilation_.files_beside(*name.where.source);
    std::erase_if(files,
                  [](const std::filesystem::path& path) { return language_of(path) != Language::rddl; });
    for (const std::filesystem::path& path : files) {
      const Source* source = try_load(path);
      if (source == nullptr || !may_define(source->text(), kind, name.text)) continue;
      add(parse_blocks(compilation_, *source, [&](std::string_view its_kind, std::string_view its_name) {
        return its_kind == kind && its_name == name.text;
      }));
    }
    // pyRDDLGym pairs an instance with the domain.rddl beside it, whatever the names in them.
    for (const std::filesystem::path& path : files) {
      if (kind != "domain" || !blocks_[kind].empty() || path.stem() != "domain") continue;
      if (const Source* source = try_load(path)) {
        add(parse_blocks(compilation_, *source, [&](std::string_view its_kind, std::string_view /*name*/) {
          return its_kind == kind;
        }));
      }
    }
    diagnostics_.stop_if_errors();
  }

  Block take(std::string_view kind, const Word& name) {
    auto& known = blocks_[kind];
    const bool named_by_user = kind == "domain" && known.size() == 1;
    if (!known.contains(name.text) && !named_by_user) search_folder(kind, name);
    if (known.contains(name.text)) return std::move(known.at(name.text));
    if (known.size() != 1) {
      diagnostics_.fail(
          "missing-block",
          fmt::format("cannot find the {} '{}' in the files given or in the instance's folder{}", kind,
                      name.text, did_you_mean(name.text, names(kind))),
          name.where, {{"name the file that holds it too"}});
    }
    Block& only = known.begin()->second;
    diagnostics_.warning("name-mismatch",
                         fmt::format("there is no {} '{}', so '{}' is used", kind, name.text, only.name.text),
                         name.where, {{"it is here", only.name.where.origin()}});
    return std::move(only);
  }

  Compilation& compilation_;
  Diagnostics& diagnostics_;
  const std::vector<const Source*>& sources_;
  std::map<std::string_view, std::map<std::string_view, Block>> blocks_;  // By kind, then name.
};

}  // namespace

Problem find_problem(Compilation& compilation, const std::vector<const Source*>& sources) {
  return ProblemFinder(compilation, sources).run();
}

ir::Error missing_instance(const Source& source) {
  return {ir::Fault::input, "no-instance", "this is a domain without an instance; name an instance file too",
          file_origin(source.path())};
}

bool may_define(std::string_view text, std::string_view kind, std::string_view name) {
  constexpr std::string_view spaces = " \t\r\n";
  for (std::size_t at = text.find(name); at != std::string_view::npos; at = text.find(name, at + 1)) {
    const std::string_view before = text.substr(0, at);
    if (before.substr(0, before.find_last_not_of(spaces) + 1).ends_with(kind)) return true;
  }
  return false;
}

}  // namespace fmdp::frontend::rddl
