#include "app/library/sweep/messages.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "app/library/sweep/options_json.hpp"
#include "fmdp/fmdp.hpp"
#include "frontend/common/encoding.hpp"

namespace fmdp::app::sweep {

// As CBOR, whose strings take files and paths in any encoding.
std::string encode_task(const Task& task) {
  Json json;
  json["version"] = version();
  json["paths"] = task.paths;
  json["files"] = task.files;
  json["folder"] = task.folder;
  json["options"] = options_json(task.compile, task.solve);
  json["limits"] = task.compile.limits;
  json["threads"] = task.solve.threads;
  json["seconds"] = json_or_null(task.solve.budget.seconds);
  json["megabytes"] = json_or_null(task.solve.budget.megabytes);
  std::string bytes;
  Json::to_cbor(json, bytes);
  return bytes;
}

Task decode_task(const std::string& bytes) {
  const Json json = Json::from_cbor(bytes);
  if (const auto sent_by = json.at("version").get<std::string>(); sent_by != version()) {
    throw Error(Fault::unsupported, "other-version",
                fmt::format("{}the worker has fmdp {}, not {}", lost_prefix, version(), sent_by));
  }
  Task task;
  json.at("paths").get_to(task.paths);
  json.at("files").get_to(task.files);
  json.at("folder").get_to(task.folder);
  read_options(json.at("options"), task.compile, task.solve);
  json.at("limits").get_to(task.compile.limits);
  json.at("threads").get_to(task.solve.threads);
  task.solve.budget = {unless_null<double>(json.at("seconds")), unless_null<double>(json.at("megabytes"))};
  return task;
}

std::string encode_answer(const Answer& answer) {
  const Row& row = answer.row;
  const Json json = Json::array({json_or_null(row.lower), json_or_null(row.upper), json_or_null(row.mean),
                                 json_or_null(row.standard_error), row.method, json_or_null(row.seconds),
                                 frontend::decode_text(row.error), answer.mistake});
  return "\n" + json.dump();
}

std::optional<Answer> decode_answer(const std::string& output) {
  try {
    const Json json = Json::parse(output.substr(output.rfind('\n') + 1));
    const auto number = [&](std::size_t at) { return unless_null<double>(json.at(at)); };
    const auto text = [&](std::size_t at) { return json.at(at).get<std::string>(); };
    return Answer{{{}, number(0), number(1), number(2), number(3), text(4), number(5), text(6)}, text(7)};
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace fmdp::app::sweep
