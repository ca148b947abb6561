#include "app/library/policy_file/policy_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

#include "app/library/io/digest.hpp"
#include "app/library/json/values.hpp"
#include "app/library/policy_file/parts.hpp"

namespace fmdp::app {
namespace {

constexpr const char* policy_format_name = "fmdp-policy";

void add_to_digest(const Json& json, int depth, Digest& digest) {
  constexpr int deepest = 32;
  if (depth > deepest) throw Error(Fault::input, "bad-field", "it is nested too deeply");
  if (json.is_object()) {
    digest.byte('{');
    for (const auto& [key, value] : json.get_ref<const Json::object_t&>()) {
      if (depth > 0 || key != "checksum") add_to_digest(value, depth + 1, digest.byte(':').text(key));
    }
    digest.byte('}');
  } else if (json.is_array()) {
    digest.byte('[');
    for (const Json& value : json) add_to_digest(value, depth + 1, digest);
    digest.byte(']');
  } else if (json.is_string()) {
    digest.byte('s').text(json.get_ref<const std::string&>());
  } else if (json.is_number()) {
    digest.byte('d').number(json.get<double>());
  } else if (json.is_boolean()) {
    digest.byte(json.get<bool>() ? 't' : 'f');
  } else {
    digest.byte('n');
  }
}

// The parser keeps a long string three times over, and each value costs a node.
double parsing_bytes(std::string_view text) {
  constexpr double bytes_per_value = 64;
  const auto values = std::count_if(text.begin(), text.end(), [](char each) {
    return each == ',' || each == '[' || each == '{' || each == ':';
  });
  return 3 * static_cast<double>(text.size()) + bytes_per_value * static_cast<double>(values);
}

void check_envelope(const Json& document) {
  const auto format = document.find("format");
  if (format == document.end() || *format != policy_format_name) {
    throw Error(Fault::input, "not-a-policy",
                "this is not a policy file; `fmdp solve MODEL -o FILE` writes one");
  }
  const Field root(document);
  const int version = root["format_version"].count();
  if (version > policy_format_version) {
    throw Error(Fault::unsupported, "newer-policy",
                fmt::format("this policy file has format version {}, and this fmdp reads up to version {}; "
                            "use a newer fmdp, or solve again",
                            version, policy_format_version));
  }
  if (root["checksum"].text() != policy_checksum(document)) {
    throw Error(Fault::input, "edited-policy",
                "this policy file was edited or damaged: its checksum does not match; solve again");
  }
}

Policy read_document(std::string_view text, const ir::Budget& budget) {
  const std::size_t start = text.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  if (start == std::string_view::npos || text[start] != '{') check_envelope(Json());
  budget.require_memory(parsing_bytes(text), "reading the policy");
  const std::shared_ptr<const Json> document = parse_json(text);
  budget.check("reading the policy");
  check_envelope(*document);

  const Field root(*document);
  Model model = make_model(read_model(root["model"], budget));
  solver::Policy policy = read_policy(root["policy"], model.data().ir, budget);
  SolveResult result = read_result(root["result"], model.data());
  return make_policy(std::move(model), std::move(policy), std::move(result));
}

[[noreturn]] void fail_in_policy(const std::string& name, Fault fault, const std::string& code,
                                 const std::string& message) {
  if (fault != Fault::input || code.ends_with("-policy")) throw Error(fault, code, message, Location{name});
  throw Error(fault, "damaged-policy", "this policy file is damaged: " + message, Location{name});
}

}  // namespace

std::string policy_checksum(const Json& document) {
  Digest digest;
  add_to_digest(document, 0, digest);
  return fmt::format("{:016x}", digest.value());
}

void write_policy_file(const PolicyData& policy, std::ostream& out) {
  Json document = {{"format", policy_format_name}, {"format_version", policy_format_version}};
  document["model"] = model_json(policy.ir());
  document["policy"] = policy_json(policy.policy);
  document["result"] = result_json(policy.result);
  document["checksum"] = policy_checksum(document);
  out << document << '\n';
}

Policy read_policy_file(std::string_view text, const std::string& name, const ir::Budget& budget) {
  try {
    return read_document(text, budget);
  } catch (const Error& error) {
    fail_in_policy(name, error.fault(), error.diagnostics().front().code,
                   error.diagnostics().front().message);
  } catch (const ir::Error& error) {
    const ir::Diagnostic& first = error.diagnostics().front();
    fail_in_policy(name, static_cast<Fault>(error.fault()), first.code, first.message);
  }
}

}  // namespace fmdp::app
