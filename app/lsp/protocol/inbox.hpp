// Reads messages ahead, on a thread of its own. So the editor never waits to write, and a request that it has
// cancelled by its turn need not be answered: in a file of megabytes, answers come slower than keys.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "app/lsp/protocol/framing.hpp"

namespace fmdp::lsp {

class Inbox {
 public:
  struct Letter {
    Json message;
    bool is_cancelled = false;
  };

  // It reads up to `exit` or the end of the input, and the destructor waits for that.
  explicit Inbox(std::istream& input) : thread_([this, &input] { read(input); }) {}
  ~Inbox() { thread_.join(); }

  // Nothing after the last.
  std::optional<Letter> take();

 private:
  void read(std::istream& input);
  void put(std::optional<Letter> letter);
  void cancel(const Json& id);

  std::mutex mutex_;
  std::condition_variable arrival_;
  std::deque<std::optional<Letter>> letters_;
  std::thread thread_;
};

// Whether a request may have this id.
inline bool is_id(const Json& id) { return id.is_string() || id.is_number(); }

}  // namespace fmdp::lsp
