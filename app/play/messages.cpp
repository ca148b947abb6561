#include "app/play/messages.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <pugixml.hpp>
#include <sstream>

#include "app/library/io/base64.hpp"
#include "ir/from_chars.hpp"

namespace fmdp::play {
namespace {

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

Error missing_element(pugi::xml_node parent, const char* name) {
  return protocol_error(fmt::format("sent <{}> without <{}>", parent.name(), name));
}

std::string required_text(pugi::xml_node parent, const char* name) {
  std::string text = parent.child_value(name);
  if (text.empty()) throw missing_element(parent, name);
  return text;
}

std::optional<double> optional_number(pugi::xml_node parent, const char* name) {
  const std::string_view text = parent.child_value(name);
  if (text.empty()) return std::nullopt;
  double number = 0;
  const auto [end, fault] = ir::from_chars(text.data(), text.data() + text.size(), number);
  if (fault == std::errc() && end == text.data() + text.size() && std::isfinite(number)) return number;
  throw protocol_error(fmt::format("sent '{}' as <{}>, which must be a number", text.substr(0, 40), name));
}

double required_number(pugi::xml_node parent, const char* name) {
  if (const auto number = optional_number(parent, name)) return *number;
  throw missing_element(parent, name);
}

std::optional<double> optional_seconds(pugi::xml_node parent, const char* name) {
  const auto milliseconds = optional_number(parent, name);
  return milliseconds ? std::optional(*milliseconds / 1000) : std::nullopt;
}

int as_count(double number, const char* complaint, const char* unit) {
  if (number >= 0 && number <= std::numeric_limits<int>::max() && number == std::floor(number))
    return static_cast<int>(number);
  throw protocol_error(fmt::format("{} {} {}", complaint, number, unit));
}

// rddlsim sends the domain's file and then the instance's, even where they are the same file.
std::string without_repeat(const std::string& task) {
  const std::string_view text = trimmed(task);
  const std::string_view first = trimmed(text.substr(0, text.size() / 2));
  if (first.empty() || first != trimmed(text.substr(text.size() / 2))) return task;
  return task.substr(0, task.find(first) + first.size());
}

SessionInit read_session_init(pugi::xml_node root) {
  const auto task = app::decode_base64(required_text(root, "task"));
  if (!task) throw protocol_error("sent a task that is not base64");
  const int rounds = as_count(required_number(root, "num-rounds"), "asked for", "rounds");
  return {without_repeat(*task), rounds, optional_seconds(root, "time-allowed")};
}

RoundEnd read_round_end(pugi::xml_node root) {
  RoundEnd end{.reward = required_number(root, "round-reward"),
               .seconds_left = optional_seconds(root, "time-left")};
  if (const auto turns = optional_number(root, "turns-used"))
    end.turns_used = as_count(*turns, "counted", "turns");
  return end;
}

Turn read_turn(pugi::xml_node root) {
  Turn turn{.seconds_left = optional_seconds(root, "time-left")};
  for (const pugi::xml_node node : root.children("observed-fluent")) {
    Fluent fluent{.name = required_text(node, "fluent-name"), .value = required_text(node, "fluent-value")};
    for (const pugi::xml_node argument : node.children("fluent-arg")) {
      // pyRDDLGym gives a fluent without parameters one empty argument.
      if (!argument.text().empty()) fluent.arguments.emplace_back(argument.child_value());
    }
    turn.fluents.push_back(std::move(fluent));
  }
  return turn;
}

void add_text(pugi::xml_node parent, const char* name, const std::string& text) {
  parent.append_child(name).text().set(text.c_str());
}

std::string serialised(const pugi::xml_document& document) {
  std::ostringstream text;
  text << R"(<?xml version="1.0" encoding="UTF-8"?>)";
  document.save(text, "",
                pugi::format_raw | pugi::format_no_declaration | pugi::format_no_empty_element_tags);
  return text.str();
}

}  // namespace

Error protocol_error(const std::string& complaint) {
  return {Fault::io, "protocol", "the server " + complaint};
}

ServerMessage read_message(std::string_view xml) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer(
      xml.data(), xml.size(), pugi::parse_default | pugi::parse_trim_pcdata, pugi::encoding_utf8);
  if (!parsed) {
    throw protocol_error(
        fmt::format("sent a message that is not XML (byte {}: {})", parsed.offset, parsed.description()));
  }
  const pugi::xml_node root = document.document_element();
  const std::string_view tag = root.name();
  if (tag == SessionInit::tag) return read_session_init(root);
  if (tag == RoundInit::tag) return RoundInit{};
  if (tag == Turn::tag) return read_turn(root);
  if (tag == RoundEnd::tag) return read_round_end(root);
  if (tag == SessionEnd::tag) return SessionEnd{optional_number(root, "total-reward")};
  throw protocol_error(fmt::format("sent the unknown message <{}>", tag.substr(0, 40)));
}

std::string session_request(const std::string& instance, const std::string& client) {
  pugi::xml_document document;
  const pugi::xml_node root = document.append_child("session-request");
  add_text(root, "problem-name", instance);
  add_text(root, "client-name", client);
  add_text(root, "input-language", "rddl");
  return serialised(document);
}

std::string round_request() {
  pugi::xml_document document;
  add_text(document.append_child("round-request"), "execute-policy", "yes");
  return serialised(document);
}

std::string actions_message(const std::vector<Fluent>& actions) {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("actions");
  for (const Fluent& fluent : actions) {
    const pugi::xml_node action = root.append_child("action");
    add_text(action, "action-name", fluent.name);
    for (const std::string& argument : fluent.arguments) add_text(action, "action-arg", argument);
    add_text(action, "action-value", fluent.value);
  }
  return serialised(document);
}

}  // namespace fmdp::play
