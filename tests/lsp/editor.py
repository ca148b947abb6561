"""Edits files in a folder through the command that the environment variable FMDP names."""
import os
import sys
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parents[2]
FMDP = os.path.abspath(os.environ.get("FMDP", ROOT / "build/release/fmdp"))
sys.path.insert(0, str(ROOT / "bench"))

from lsp_client import PATIENCE, Client, frame  # noqa: E402, F401

RING = (ROOT / "examples/ring.fmdp").read_text()
PUMPS = (ROOT / "examples/pumps.rddl").read_text()
DOMAIN = PUMPS[:PUMPS.index("non-fluents canal")]
INSTANCE = PUMPS[len(DOMAIN):]
# It takes seconds, in little memory.
SLOW = """state x: bool;
const c = sum(sin(sinh(sinh(7 + sin(sinh(sinh(7 + sin(i) / 9))) / 9))) for i in 1..9000, j in 1..9000);
reward c * x;
horizon 2;
"""


def position(before):
    """Of the end of this text."""
    lines = before.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le", "surrogatepass")) // 2}


def span(text, marked):
    """The range of what `marked` has between « and », where the text has `marked`."""
    before, rest = marked.split("«")
    inside, after = rest.split("»")
    start = text.index(before + inside + after) + len(before)
    return {"start": position(text[:start]), "end": position(text[:start + len(inside)])}


def codes(diagnostics):
    return [each["code"] for each in diagnostics]


class Editor:
    """Files go by their names in the folder. A cursor is a piece of the text with ‸ in it."""

    def __init__(self, folder, *options):
        self.folder = folder
        self.client = Client(FMDP, *options)
        self.texts = {}

    def uri(self, name):
        return name if name.startswith("untitled:") else (self.folder / name).as_uri()

    def save(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(text.encode())
        self.texts[name] = text

    def type(self, name, text, language=""):
        if self.uri(name) in self.client.versions:
            self.client.change(self.uri(name), {"text": text})
        else:
            self.client.open(self.uri(name), text, language)
        self.texts[name] = text

    def check(self, name, text, language=""):
        self.type(name, text, language)
        return self.client.diagnostics(self.uri(name))

    def await_codes(self, name, wanted):
        return self.client.diagnostics(self.uri(name), lambda found: codes(found) == wanted)

    def close(self, name):
        del self.client.versions[self.uri(name)]
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.uri(name)}})

    def ask(self, method, name, cursor, **more):
        at = span(self.texts[name], cursor.replace("‸", "«»"))["start"]
        return self.client.ask(f"textDocument/{method}",
                               {"textDocument": {"uri": self.uri(name)}, "position": at, **more})

    def hover(self, name, cursor):
        return self.ask("hover", name, cursor)["contents"]["value"]

    def complete(self, name, cursor):
        return [item["label"] for item in self.ask("completion", name, cursor)["items"]]

    def references(self, name, cursor):
        """As "file:line:character"."""
        found = self.ask("references", name, cursor, context={"includeDeclaration": True})
        return sorted("{}:{line}:{character}".format(Path(unquote(each["uri"])).name, **each["range"]["start"])
                      for each in found)

    def outline(self, name):
        return self.client.ask("textDocument/documentSymbol", {"textDocument": {"uri": self.uri(name)}})

    def location(self, name, marked):
        return {"uri": self.uri(name), "range": span(self.texts[name], marked)}
