// A TCP connection that carries whole messages, and never waits without a limit.
#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "app/play/framing.hpp"

namespace fmdp::play {

struct ConnectionOptions {
  std::string host = "127.0.0.1";
  int port = 2323;
  Framing framing = Framing::automatic;
  double timeout = 30;  // Seconds, for connecting and for each message.
  double most_message_bytes = 32e6;
};

// Throws Fault::io where the server is absent, silent or gone, and Fault::interrupted once `cancel` is set.
class Connection {
 public:
  Connection(const ConnectionOptions& options, const std::atomic<bool>* cancel);
  ~Connection();

  // The first message settles an automatic framing.
  void send(const std::string& message);
  std::string receive();

  Framing framing() const { return framing_; }

 private:
  class Socket;

  Framing framing_;
  MessageSplitter splitter_;
  std::unique_ptr<Socket> socket_;
};

}  // namespace fmdp::play
