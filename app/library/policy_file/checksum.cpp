#include "app/library/policy_file/checksum.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ostream>

#include "app/library/json/values.hpp"

namespace fmdp::app {
namespace {

constexpr std::size_t bytes_per_write = 1U << 16U;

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

std::string checksum_text(const Digest& digest) { return fmt::format("{:016x}", digest.value()); }

bool needs_no_escape(unsigned char byte) { return byte >= ' ' && byte < 0x80 && byte != '"' && byte != '\\'; }

}  // namespace

std::string policy_checksum(const Json& document) {
  Digest digest;
  add_to_digest(document, 0, digest);
  return checksum_text(digest);
}

SealingWriter& SealingWriter::key(std::string_view name) {
  digest_.byte(':').text(name);
  put("\"");
  pending_.append(name).append("\":");
  comma_is_due_ = false;
  return *this;
}

void SealingWriter::json(const Json& value) {
  add_to_digest(value, 1, digest_);
  put(value.dump());
}

void SealingWriter::null() {
  digest_.byte('n');
  put("null");
}

void SealingWriter::whole(std::optional<std::int64_t> value) {
  if (!value) return null();
  digest_.byte('d').number(static_cast<double>(*value));
  put(std::to_string(*value));
}

void SealingWriter::number(double value) {
  if (std::isfinite(value)) return json(value);
  text(std::isnan(value) ? "nan" : value > 0 ? "inf" : "-inf");
}

void SealingWriter::text(std::string_view value) {
  if (!std::ranges::all_of(value, needs_no_escape)) return json(text_json(std::string(value)));
  open_text(value.size());
  add_text(value);
  pending_ += '"';
}

void SealingWriter::put(std::string_view token) {
  flush_beyond(bytes_per_write);
  if (comma_is_due_) pending_ += ',';
  pending_ += token;
  comma_is_due_ = true;
}

void SealingWriter::open(char bracket) {
  digest_.byte(bracket);
  put({&bracket, 1});
  comma_is_due_ = false;
}

void SealingWriter::close(char bracket) {
  digest_.byte(bracket);
  pending_ += bracket;
  comma_is_due_ = true;
}

void SealingWriter::open_text(std::size_t size) {
  digest_.byte('s').word(size);
  put("\"");
}

void SealingWriter::add_text(std::string_view piece) {
  digest_.bytes(piece);
  pending_ += piece;
  flush_beyond(bytes_per_write);
}

void SealingWriter::flush_beyond(std::size_t size) {
  if (pending_.size() <= size) return;
  out_ << pending_;
  pending_.clear();
}

void SealingWriter::seal() {
  put(fmt::format("\"checksum\":\"{}\"}}\n", checksum_text(digest_.byte('}'))));
  flush_beyond(0);
}

}  // namespace fmdp::app
