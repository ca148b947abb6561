#include "app/lsp/protocol/inbox.hpp"

namespace fmdp::lsp {

std::optional<Inbox::Letter> Inbox::take() {
  std::unique_lock lock(mutex_);
  arrival_.wait(lock, [&] { return !letters_.empty(); });
  std::optional<Letter> letter = std::move(letters_.front());
  letters_.pop_front();
  return letter;
}

void Inbox::read(std::istream& input) {
  while (const std::optional<std::string> body = read_frame(input)) {
    Json message = parse_body(*body);
    const bool is_last = member(message, "method") == "exit";
    if (member(message, "method") == "$/cancelRequest") cancel(member(member(message, "params"), "id"));
    put(Letter{std::move(message)});
    if (is_last) break;
  }
  put(std::nullopt);
}

void Inbox::put(std::optional<Letter> letter) {
  const std::lock_guard lock(mutex_);
  letters_.push_back(std::move(letter));
  arrival_.notify_one();
}

void Inbox::cancel(const Json& id) {
  const std::lock_guard lock(mutex_);
  for (std::optional<Letter>& letter : letters_) {
    if (letter && is_id(id) && member(letter->message, "id") == id) letter->is_cancelled = true;
  }
}

}  // namespace fmdp::lsp
