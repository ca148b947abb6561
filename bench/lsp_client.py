"""A small client of `fmdp lsp`, for bench/editor and for the tests of the raw protocol."""

import json
import queue
import subprocess
import threading
from pathlib import Path
from typing import Any, Callable, Optional

Message = dict[str, Any]
PATIENCE = 120  # Seconds; only a hang should reach it.
CAPABILITIES = {"textDocument": {"hover": {"contentFormat": ["markdown"]},
                                 "documentSymbol": {"hierarchicalDocumentSymbolSupport": True}}}


def frame(body: bytes) -> bytes:
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


class Client:
    def __init__(self, command: object, *options: str) -> None:
        self.process = subprocess.Popen([str(command), "lsp", *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.versions: dict[str, int] = {}
        self.unread: list[Message] = []
        self._arrivals: queue.Queue[Optional[Message]] = queue.Queue()
        self._requests = 0
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as output:
            while header := output.readline():
                output.readline()
                self._arrivals.put(json.loads(output.read(int(header.removeprefix(b"Content-Length:"))).decode()))
        self._arrivals.put(None)

    def write(self, data: bytes) -> None:
        assert self.process.stdin
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def take(self, is_wanted: Callable[[Message], bool]) -> Message:
        """The first message that is wanted. The others are kept."""
        while not any(map(is_wanted, self.unread)):
            message = self._arrivals.get(timeout=PATIENCE)
            assert message is not None, "the server has ended"
            self.unread.append(message)
        return self.unread.pop(list(map(is_wanted, self.unread)).index(True))

    def notify(self, method: str, params: object) -> None:
        self.write(frame(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode()))

    def respond(self, method: str, params: object) -> Message:
        self._requests += 1
        self.write(frame(json.dumps({"jsonrpc": "2.0", "id": self._requests, "method": method,
                                     "params": params}).encode()))
        return self.take(lambda message: message.get("id") == self._requests)

    def ask(self, method: str, params: object) -> Any:
        response = self.respond(method, params)
        assert "result" in response, response
        return response["result"]

    def initialize(self, root: Path, capabilities: object = CAPABILITIES) -> None:
        self.ask("initialize", {"rootUri": root.as_uri(), "capabilities": capabilities})
        self.notify("initialized", {})

    def open(self, uri: str, text: str, language: str = "") -> None:
        self.versions[uri] = 1
        self.notify("textDocument/didOpen",
                    {"textDocument": {"uri": uri, "languageId": language, "version": 1, "text": text}})

    def change(self, uri: str, *changes: Message) -> None:
        self.versions[uri] += 1
        self.notify("textDocument/didChange",
                    {"textDocument": {"uri": uri, "version": self.versions[uri]}, "contentChanges": changes})

    def diagnostics(self, uri: str, is_wanted: Callable[[list[Message]], bool] = lambda _: True,
                    interim: bool = False) -> list[Message]:
        """The next that are wanted for the latest version, by default from a check that has ended."""
        def matches(message: Message) -> bool:
            params = message.get("params", {})
            return (params.get("uri") == uri and params.get("version") == self.versions.get(uri)
                    and (interim or all(each["code"] != "still-checking" for each in params["diagnostics"]))
                    and is_wanted(params["diagnostics"]))
        found: list[Message] = self.take(matches)["params"]["diagnostics"]
        return found

    def close(self) -> int:
        """Ends the server's input, and gives its exit code."""
        assert self.process.stdin
        self.process.stdin.close()
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
