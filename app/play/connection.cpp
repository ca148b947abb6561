#include "app/play/connection.hpp"

#include <fmt/core.h>

#include <array>
#include <asio/connect.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/write.hpp>
#include <chrono>

#include "fmdp/error.hpp"
#include "ir/budget.hpp"

namespace fmdp::play {

class Connection::Socket {
 public:
  Socket(const ConnectionOptions& options, const std::atomic<bool>* cancel)
      : address_(fmt::format("{}:{}", options.host, options.port)),
        timeout_(options.timeout),
        cancel_(cancel) {
    const auto endpoints = asio::ip::tcp::resolver(io_).resolve(
        options.host, std::to_string(options.port), asio::ip::resolver_base::numeric_service, fault_);
    if (!fault_) {
      asio::async_connect(socket_, endpoints,
                          [this](asio::error_code fault, const auto&) { fault_ = fault; });
      finish(patience());
    }
    if (fault_) {
      throw Error(Fault::io, "no-server",
                  fmt::format("cannot connect to {}: {}", address_, fault_.message()));
    }
    socket_.set_option(asio::ip::tcp::no_delay(true), fault_);
  }

  ir::Budget patience() const { return ir::Budget(timeout_, 0, cancel_); }

  // A failure is left for the next read to report, since the server may have said more before it closed.
  void write(std::string_view bytes) {
    asio::async_write(socket_, asio::buffer(bytes.data(), bytes.size()),
                      [](asio::error_code, std::size_t) {});
    finish(patience());
  }

  // Valid until the next read.
  std::string_view read(const ir::Budget& budget) {
    acknowledge_at_once();
    socket_.async_read_some(asio::buffer(chunk_), [this](asio::error_code fault, std::size_t size) {
      fault_ = fault;
      chunk_size_ = size;
    });
    finish(budget);
    if (fault_) {
      throw Error(Fault::io, "server-gone", fmt::format("the server at {} closed the connection", address_));
    }
    return {chunk_.data(), chunk_size_};
  }

  bool answers_within(double seconds) {
    socket_.async_wait(asio::socket_base::wait_read, [](asio::error_code) {});
    if (run(ir::Budget(seconds, 0, cancel_))) return true;
    socket_.cancel(fault_);
    return false;
  }

 private:
  // rddlsim holds back the end of a long message until its start is acknowledged, which Linux would delay by
  // 40 ms at every step. The option does not last, so each read sets it.
  void acknowledge_at_once() {
#ifdef TCP_QUICKACK
    const int on = 1;
    setsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
#endif
  }

  // Runs the pending operation. False if the budget ends first.
  bool run(const ir::Budget& budget) {
    io_.restart();
    while (!io_.stopped() && !budget.expired()) io_.run_for(std::chrono::milliseconds(20));
    if (io_.stopped()) return true;
    if (budget.interrupted()) throw Error(Fault::interrupted, "interrupted", "the session was interrupted");
    return false;
  }

  void finish(const ir::Budget& budget) {
    if (run(budget)) return;
    throw Error(Fault::io, "server-silent",
                fmt::format("the server at {} did not answer within {} s; wait longer with --timeout",
                            address_, timeout_));
  }

  std::string address_;
  double timeout_;
  const std::atomic<bool>* cancel_;
  asio::io_context io_;
  asio::ip::tcp::socket socket_{io_};
  asio::error_code fault_;
  std::array<char, 65536> chunk_{};
  std::size_t chunk_size_ = 0;
};

Connection::Connection(const ConnectionOptions& options, const std::atomic<bool>* cancel)
    : framing_(options.framing),
      splitter_(options.most_message_bytes),
      socket_(std::make_unique<Socket>(options, cancel)) {}

Connection::~Connection() = default;

void Connection::send(const std::string& message) {
  socket_->write(message + std::string(terminator(framing_)));
  if (framing_ != Framing::automatic) return;
  // The message went with newlines. pyRDDLGym answers at once, and would choke on a NUL byte; rddlsim takes
  // the newlines for white space and goes on waiting.
  constexpr double probe_seconds = 0.5;
  framing_ = socket_->answers_within(probe_seconds) ? Framing::newlines : Framing::nul;
  if (framing_ == Framing::nul) socket_->write(terminator(framing_));
}

std::string Connection::receive() {
  const ir::Budget budget = socket_->patience();
  for (;;) {
    if (auto message = splitter_.next()) return *std::move(message);
    splitter_.append(socket_->read(budget));
  }
}

}  // namespace fmdp::play
