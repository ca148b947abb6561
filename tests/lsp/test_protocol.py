import json
import random
import re

from pytest import mark

from editor import FMDP, PATIENCE, PUMPS, RING, ROOT, Client, codes, frame, position

REQUESTS = ["hover", "definition", "references", "documentHighlight", "completion", "documentSymbol"]


def assert_alive(editor):
    assert codes(editor.check("alive.fmdp", RING + "reward nope;")) == ["unknown-name"]


@mark.parametrize("rubbish", [
    b"hello\r\n\r\n", b"\x00\xff" * 5000, b"Content-Length: many\r\n\r\n{}", b"Content-Length: -5\r\n\r\n",
    b"Content-Length: 99999999999999999999\r\n\r\n", b"Content-Length: 9999999999\r\n\r\n{}",
    b"Content-Type: x\r\n\r\n{}", b'Content-Length: 2\r\n\r\n{"id": 1}', b"Content-Length:\r\n\r\n",
], ids=range(9))
def test_bad_headers_are_skipped(editor, rubbish):
    editor.client.write(rubbish)
    assert_alive(editor)


def test_headers_may_vary(editor):
    body = b'{"id": "a", "method": "shutdown"}'
    editor.client.write(b"content-length:%d\nContent-Type: application/vscode-jsonrpc\n\n%s" % (len(body), body))
    assert editor.client.take(bool) == {"jsonrpc": "2.0", "id": "a", "result": None}


@mark.parametrize("body, code", [
    (b"", -32700), (b"{", -32700), (b"\xff\xfe", -32700), (b"[" * 100000, -32700), (b'{"id": 1e999}', -32700),
    (b"[]", -32600), (b"null", -32600), (b'{"id": 7, "method": 3}', -32600), (b'{"id": {}, "method": "a"}', -32600),
    (b"[" * 100000 + b"]" * 100000, -32600), (b'{"id": 7, "method": "\xff"}', -32601),
    (b'{"id": 7, "method": "textDocument/hover", "params": ' + b"[" * 100000 + b"]" * 100000 + b"}", -32602),
], ids=range(12))
def test_bad_messages_get_an_error(editor, body, code):
    editor.client.write(frame(body))
    assert editor.client.take(bool)["error"]["code"] == code
    assert_alive(editor)


def with_one_wrong(value):
    """The value, with each of its parts in turn replaced by each of some wrong ones."""
    yield from (None, -1, 1e300, "x", [], {}, True)
    if isinstance(value, dict):
        yield from ({**value, key: wrong} for key in value for wrong in with_one_wrong(value[key]))
    if isinstance(value, list):
        yield from ([wrong] for wrong in with_one_wrong(value[0]))


def test_parameters_of_the_wrong_type(editor):
    editor.type("a.fmdp", RING)
    at = {"line": 4, "character": 7}
    document = {"uri": editor.uri("a.fmdp"), "version": 2, "languageId": "fmdp", "text": RING}
    whole = {"textDocument": document, "position": at, "context": {"includeDeclaration": True},
             "contentChanges": [{"range": {"start": at, "end": at}, "text": "x"}], "changes": [{"uri": "file:///"}]}
    for params in with_one_wrong(whole):
        for method in REQUESTS:
            response = editor.client.respond(f"textDocument/{method}", params)
            assert "result" in response or response["error"]["code"] == -32602
        for method in "didChange", "didSave", "didClose", "didOpen":
            editor.client.notify(f"textDocument/{method}", params)
        editor.client.notify("workspace/didChangeWatchedFiles", params)
        editor.client.unread.clear()
    assert_alive(editor)


@mark.parametrize("character", [b"\xff", b"\\ud834", b"\\udd1e"])
def test_a_character_that_is_not_unicode_loses_no_text(editor, character):
    uri = editor.uri("a.fmdp")
    message = {"method": "textDocument/didOpen",
               "params": {"textDocument": {"uri": uri, "version": 1, "text": "/*#𝄞\\ud834*/ cost nope;"}}}
    editor.client.versions[uri] = 1
    editor.client.write(frame(json.dumps(message).encode().replace(b"#", character)))
    assert editor.client.diagnostics(uri)[0]["range"]["start"] == {"line": 0, "character": 19}


@mark.parametrize("name, text", [("a.fmdp", (ROOT / "examples/warehouse.fmdp").read_text()), ("a.rddl", PUMPS)],
                  ids=["fmdp", "rddl"])
def test_mangled_text_gets_sound_answers(editor, name, text):
    chance = random.Random(0)
    for _ in range(60):
        words = re.findall(r"\w+|\s+|.", text)
        for _ in range(chance.choice([1, 5, 100])):
            words[chance.randrange(len(words))] = chance.choice([*words, "", "𝄞", "\0", "\r", "`", "/*"])
        mangled = "".join(words[:chance.randrange(2 * len(words))])
        editor.type(name, mangled)
        params = {"textDocument": {"uri": editor.uri(name)},
                  "position": position(mangled[:chance.randrange(len(mangled) + 1)])}
        symbols = [editor.client.ask(f"textDocument/{method}", params) for method in REQUESTS][-1]
        while symbols:
            symbol = symbols.pop()
            symbols += symbol["children"]
            whole, own = symbol["range"], symbol["selectionRange"]
            corners = [(each["line"], each["character"])
                       for each in (whole["start"], own["start"], own["end"], whole["end"])]
            assert corners == sorted(corners) and symbol["name"].strip()


@mark.parametrize("piece", ["(", "{", "f(", "for i in T: ", "if a: ", "sum(a for a in ", "case a of {", "def f(a: "])
def test_deep_nesting(editor, piece):
    assert editor.check("a.fmdp", piece * 5000 + "\nparam last = 1;") != []
    assert editor.outline("a.fmdp")[-1]["name"] == "last"


def test_a_cancelled_request_is_not_worked_on(editor):
    editor.type("a.fmdp", "".join(f"const c{i} = 1;\n" for i in range(10000)))
    params = {"textDocument": {"uri": editor.uri("a.fmdp")}}
    requests = [{"id": f"r{i}", "method": "textDocument/documentSymbol", "params": params} for i in range(50)]
    cancellations = [{"method": "$/cancelRequest", "params": {"id": each["id"]}} for each in requests[1:]]
    editor.client.write(b"".join(frame(json.dumps(each).encode()) for each in requests + cancellations))
    assert len(editor.client.take(lambda message: message.get("id") == "r0")["result"]) == 10000
    assert editor.client.take(lambda message: message.get("id") == "r49")["error"]["code"] == -32800


def test_the_order_of_a_session():
    client = Client(FMDP)
    client.open("untitled:1", "", "fmdp")
    assert client.respond("textDocument/hover", {})["error"]["code"] == -32002
    assert client.ask("initialize", "anything")["serverInfo"]["name"] == "fmdp"
    assert client.respond("initialize", {})["error"]["code"] == -32600
    client.notify("$/cancelRequest", {"id": 1})
    assert client.ask("shutdown", None) is None
    assert client.respond("textDocument/hover", {})["error"]["code"] == -32600
    client.notify("exit", None)
    assert (client.close(), client.unread) == (0, [])


def test_exit_without_shutdown_is_a_failure():
    client = Client(FMDP)
    client.notify("exit", None)
    assert client.process.wait(PATIENCE) == client.close() == 1
