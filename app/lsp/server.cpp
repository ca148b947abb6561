// JSON-RPC, and the order of `initialize`, `shutdown` and `exit`. No message can end the loop but the last.
#include "app/lsp/server.hpp"

#include "app/lsp/protocol/inbox.hpp"
#include "app/lsp/session.hpp"

namespace fmdp::lsp {
namespace {

enum class ErrorCode {
  parse_error = -32700,
  invalid_request = -32600,
  method_not_found = -32601,
  invalid_params = -32602,
  internal_error = -32603,
  not_initialized = -32002,
  cancelled = -32800,
};

class Server {
 public:
  Server(const std::function<void(std::string_view)>& write, const ServerOptions& options)
      : write_(write), options_(options) {}

  bool run(std::istream& input) {
    Inbox inbox(input);
    while (const std::optional<Inbox::Letter> letter = inbox.take()) {
      const Json& message = letter->message;
      const Json& method = member(message, "method");
      const Json& id = member(message, "id");
      if (message.is_discarded()) {
        refuse(nullptr, ErrorCode::parse_error, "this is not JSON");
      } else if (method == "exit") {
        return is_shut_down_;
      } else if (!id.is_null() && !is_id(id)) {
        refuse(nullptr, ErrorCode::invalid_request, "an id is a number or a string");
      } else if (!method.is_string()) {
        // We ask nothing, so any response is a stray one.
        if (!message.contains("result") && !message.contains("error"))
          refuse(id, ErrorCode::invalid_request, "a message is an object with a method");
      } else if (letter->is_cancelled) {
        refuse(id, ErrorCode::cancelled, "cancelled");
      } else {
        handle(id, method.get<std::string>(), member(message, "params"));
      }
    }
    return true;
  }

 private:
  void send(Json message) {
    message["jsonrpc"] = "2.0";
    const std::string bytes = frame(message);
    const std::lock_guard lock(writing_);
    write_(bytes);
  }

  void refuse(const Json& id, ErrorCode code, const std::string& reason) {
    send({{"id", id}, {"error", {{"code", static_cast<int>(code)}, {"message", reason}}}});
  }

  void handle(const Json& id, const std::string& method, const Json& params) {
    const auto fail = [&](ErrorCode code, const std::exception& error) {
      if (!id.is_null()) return refuse(id, code, error.what());
      constexpr int as_error = 1;
      send({{"method", "window/logMessage"},
            {"params", {{"type", as_error}, {"message", method + ": " + error.what()}}}});
    };
    try {
      if (!id.is_null()) return answer(id, method, params);
      if (session_) session_->take_note(method, params);
    } catch (const Json::exception& error) {
      fail(ErrorCode::invalid_params, error);
    } catch (const std::exception& error) {
      fail(ErrorCode::internal_error, error);
    }
  }

  void answer(const Json& id, const std::string& method, const Json& params) {
    if (is_shut_down_) return refuse(id, ErrorCode::invalid_request, "the server has been shut down");
    if (method == "initialize") {
      if (session_) return refuse(id, ErrorCode::invalid_request, "the server is initialized already");
      session_.emplace(params, options_.limits, [this](Json diagnostics) {
        send({{"method", "textDocument/publishDiagnostics"}, {"params", std::move(diagnostics)}});
      });
      const Json about{{"name", "fmdp"}, {"version", options_.version}};
      return send(
          {{"id", id}, {"result", {{"capabilities", Session::capabilities()}, {"serverInfo", about}}}});
    }
    if (!session_) return refuse(id, ErrorCode::not_initialized, "'initialize' comes first");
    if (method == "shutdown") {
      session_.reset();
      is_shut_down_ = true;
      return send({{"id", id}, {"result", nullptr}});
    }
    std::optional<Json> result = session_->answer(method, params);
    if (!result) return refuse(id, ErrorCode::method_not_found, "there is no method '" + method + "'");
    send({{"id", id}, {"result", std::move(*result)}});
  }

  const std::function<void(std::string_view)>& write_;
  const ServerOptions& options_;
  std::mutex writing_;
  bool is_shut_down_ = false;
  std::optional<Session> session_;  // Last, since its thread writes.
};

}  // namespace

bool serve(std::istream& input, const std::function<void(std::string_view)>& write,
           const ServerOptions& options) {
  return Server(write, options).run(input);
}

}  // namespace fmdp::lsp
