// A policy file's checksum: of a document that was parsed, and of one as it is written.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "app/library/io/digest.hpp"
#include "app/library/json/field.hpp"
#include "app/library/policy_file/packed.hpp"

namespace fmdp::app {

// Of all but the document's own "checksum". It covers values and not layout, so reformatting keeps it.
std::string policy_checksum(const Json& document);

// Writes JSON without holding it, so that saving takes no memory to speak of. The checksum takes an object's
// keys in ascending order, so they must be written in that order.
class SealingWriter {
 public:
  explicit SealingWriter(std::ostream& out) : out_(out) {}

  // The outermost object, which gets its "checksum" last.
  template <typename Members>
  void document(Members members) {
    open('{');
    members();
    seal();
  }
  template <typename Members>
  void object(Members members) {
    open('{');
    members();
    close('}');
  }
  template <typename Entries>
  void array(Entries entries) {
    open('[');
    entries();
    close(']');
  }
  template <typename Items, typename Write>
  void array(const Items& items, Write write) {
    array([&] {
      for (const auto& item : items) write(item);
    });
  }

  SealingWriter& key(std::string_view name);

  void json(const Json& value);
  void null();
  void whole(std::optional<std::int64_t> value);
  void number(double value);  // "inf", "-inf" or "nan" where JSON has no such number.
  void text(std::string_view value);

  template <typename Number, typename Stored = Number>
  void packed(const std::vector<Number>& numbers) {
    const std::size_t width = std::min(packed_width(numbers), sizeof(Stored));
    object([&] {
      key("base64").open_text(base64_size(numbers.size() * width));
      pack_numbers<Stored>(numbers, width, [&](std::string_view piece) { add_text(piece); });
      pending_ += '"';
      key("width").whole(width);
    });
  }

 private:
  void put(std::string_view token);  // After a comma, where one is due.
  void open(char bracket);
  void close(char bracket);
  void open_text(std::size_t size);
  void add_text(std::string_view piece);  // It must need no escapes.
  void flush_beyond(std::size_t size);
  void seal();

  std::ostream& out_;
  std::string pending_;
  Digest digest_;
  bool comma_is_due_ = false;
};

}  // namespace fmdp::app
