// A scripted competition server on the loopback interface, for one client.
#pragma once

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/read_until.hpp>
#include <asio/write.hpp>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "app/play/framing.hpp"

namespace fmdp::testing {

class MockServer {
 public:
  // The connection closes when the script ends, and the script ends when the client leaves.
  MockServer(play::Framing framing, const std::function<void(MockServer&)>& script)
      : terminator_(framing == play::Framing::nul ? std::string(1, '\0') : "\n\n\n"),
        thread_([this, script] { serve(script); }) {}

  int port() const { return port_; }
  const std::string& terminator() const { return terminator_; }

  void write(std::string_view bytes) { asio::write(socket_, asio::buffer(bytes.data(), bytes.size())); }
  void send(const std::string& message) { write(message + terminator_); }

  void receive() {
    const std::size_t size = asio::read_until(socket_, asio::dynamic_buffer(unread_), terminator_);
    received_.push_back(unread_.substr(0, size - terminator_.size()));
    unread_.erase(0, size);
  }

  // Waits for the script to end.
  const std::vector<std::string>& transcript() {
    if (thread_.joinable()) thread_.join();
    return received_;
  }

 private:
  void serve(const std::function<void(MockServer&)>& script) {
    try {
      acceptor_.accept(socket_);
      socket_.set_option(asio::ip::tcp::no_delay(true));
      script(*this);
    } catch (const std::system_error&) {
      received_.emplace_back("(the client left)");
    }
    socket_.close();
  }

  asio::io_context io_;
  asio::ip::tcp::acceptor acceptor_{io_, {asio::ip::address_v4::loopback(), 0}};
  asio::ip::tcp::socket socket_{io_};
  int port_ = acceptor_.local_endpoint().port();
  std::string terminator_;
  std::string unread_;
  std::vector<std::string> received_;
  std::jthread thread_;
};

}  // namespace fmdp::testing
