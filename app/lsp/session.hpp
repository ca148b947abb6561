// The protocol's methods, between `initialize` and `shutdown`.
#pragma once

#include "app/lsp/checking/checker.hpp"
#include "app/lsp/protocol/framing.hpp"

namespace fmdp::lsp {

class Session {
 public:
  // `params` are those of `initialize`.
  Session(const Json& params, CheckLimits limits, std::function<void(Json)> publish);

  static Json capabilities();

  // Both throw a JSON exception for malformed parameters. There is no answer to an unknown method.
  std::optional<Json> answer(const std::string& method, const Json& params);
  void take_note(const std::string& method, const Json& params);

 private:
  FilePtr file_named(const Json& params) const;
  void open(const Json& document);
  void change(const Json& params);

  Workspace workspace_;
  bool reads_markdown_;
  bool reads_trees_;
  Checker checker_;
};

}  // namespace fmdp::lsp
