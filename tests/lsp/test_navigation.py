import re
from pathlib import Path
from urllib.parse import unquote, urlparse

from pytest import mark

from editor import DOMAIN, INSTANCE, PUMPS, RING, ROOT, position, span

SCOPES = """\
param i = 1;
type T = 0..3;
def f(i, k: T) = i + sum(i * j for i in 0..i, j in T if j < i);
for i in T if i > 0 {
  reward i;
  let i = i + 1;
  cost i;
}
for k in T: reward k + i;
"""


@mark.parametrize("cursor, expected", [
    ("param ‸i", ["0:6", "8:23"]),
    ("f(‸i", ["2:17", "2:43", "2:6"]),
    ("sum(‸i", ["2:25", "2:35", "2:60"]),
    ("reward ‸i", ["3:14", "3:4", "4:9", "5:10"]),
    ("cost ‸i", ["5:6", "6:7"]),
    ("reward ‸k", ["8:19", "8:4"]),
])
def test_locals_shadow(editor, cursor, expected):
    editor.type("a.fmdp", SCOPES)
    assert editor.references("a.fmdp", cursor) == [f"a.fmdp:{each}" for each in expected]
    assert len(editor.ask("documentHighlight", "a.fmdp", cursor)) == len(expected)


@mark.parametrize("cursor, declared", [
    ("x: ‸size", "type «size»"),
    ("reward ‸size", "state «size»"),
    ("== ‸small", "{«small»"),
    ("‸cost' =", "state «cost»"),
    ("+ `‸a b`", "param «`a b`»"),
    ("+ ‸size(size)", None),
    ("‸cost 1", None),
])
def test_one_word_may_mean_several_things(editor, cursor, declared):
    editor.type("a.fmdp", "type size = {small, big}; state size: bool; state x: size; state cost: bool;"
                          "param `a b` = 1; reward size + size(size) + `a b` + (x == small);"
                          "default { cost' = true; } cost 1;")
    assert editor.ask("definition", "a.fmdp", cursor) == (declared and editor.location("a.fmdp", declared))


def test_across_imports(editor):
    editor.save("lib/ring.fmdp", RING)
    editor.save("other.fmdp", 'import "model.fmdp"; cost up(left(1));')
    editor.save("unrelated.fmdp", RING)
    editor.type("model.fmdp", 'import "lib/ring.fmdp";\nbasis up(left(0));')
    assert editor.ask("definition", "model.fmdp", "‸left") == editor.location("lib/ring.fmdp", "def «left»")
    assert editor.ask("definition", "model.fmdp", "imp‸ort") == editor.location("lib/ring.fmdp", "«»")
    assert editor.references("model.fmdp", "‸left") == [
        "model.fmdp:1:9", "other.fmdp:0:29", "ring.fmdp:10:57", "ring.fmdp:6:4"]


def test_from_a_library_to_its_importer(editor):
    editor.save("model.fmdp", 'import "parts.fmdp"; param n = 3;')
    editor.type("parts.fmdp", "const gain = n;")
    assert editor.ask("definition", "parts.fmdp", "= ‸n") == editor.location("model.fmdp", "param «n»")


def test_a_std_module_opens_as_a_file(editor):
    editor.type("a.fmdp", "import std.dist; random d: 0..3 ~ poisson(1, 3);")
    found = editor.ask("definition", "a.fmdp", "‸poisson")
    text = Path(unquote(urlparse(found["uri"]).path)).read_text()
    assert text == (ROOT / "stdlib/dist.fmdp").read_text()
    assert found["range"] == span(text, "def «poisson»")
    assert editor.ask("definition", "a.fmdp", "std.‸dist")["uri"] == found["uri"]


def test_between_instance_and_domain(editor):
    editor.save("d.rddl", DOMAIN)
    editor.save("i.rddl", INSTANCE)
    editor.type("basis.fmdp", 'import "i.rddl"; basis UPSTREAM_OF(p1, p2);')
    assert editor.ask("definition", "i.rddl", "= ‸pumps") == editor.location("d.rddl", "domain «pumps»")
    assert editor.ask("definition", "i.rddl", "= ‸canal") == editor.location("i.rddl", "non-fluents «canal»")
    assert editor.ask("definition", "d.rddl", "domain ‸pumps")[0] == editor.location("i.rddl", "= «pumps»")
    for name, cursor in ("i.rddl", "UPSTREAM‸-OF"), ("basis.fmdp", "‸UPSTREAM_OF"):
        assert editor.ask("definition", name, cursor) == editor.location("d.rddl", "«UPSTREAM-OF»")
    assert editor.ask("definition", "basis.fmdp", "‸p2") == editor.location("i.rddl", "«p2»")
    files = [each.split(":")[0] for each in editor.references("d.rddl", "‸UPSTREAM-OF")]
    assert files == ["basis.fmdp"] + 2 * ["d.rddl"] + 4 * ["i.rddl"]


@mark.parametrize("cursor, declared", [
    ("a(‸?x)", "'(«?x»)"), ("b(‸?x)", "sum_{«?x»"), ("c(‸?x)", "'(«?x»)"), ("d(‸?x)", "exists_{«?x»"),
    ("e(‸?x)", "'(«?x»)"),
])
def test_an_rddl_variable_reaches_to_the_end_of_its_expression(editor, cursor, declared):
    editor.type("d.rddl", "domain d { cpfs { f'(?x) = a(?x) + [sum_{?x : t} 1 + b(?x)] + "
                          "if (c(?x)) then exists_{?x : t} d(?x) else e(?x); }; }")
    assert editor.ask("definition", "d.rddl", cursor) == editor.location("d.rddl", declared)


@mark.parametrize("path", sorted([*ROOT.glob("examples/*.fmdp"), *ROOT.glob("examples/*.rddl")]),
                  ids=lambda path: path.name)
def test_every_name_in_the_examples_is_known(editor, path):
    text = path.read_text()
    code = re.sub(r'//.*|"[^"]*"|import std.*|default \w+ {', lambda match: " " * len(match[0]), text)
    grammar = (ROOT / "grammar" / ("Rddl.g4" if path.suffix == ".rddl" else "Fmdp.g4")).read_text()
    keywords = {*re.findall(r"'([a-z-]+)'", grammar), "object", "sum_", "exists_", "average"}
    for word in re.finditer(r"\??\b[A-Za-z][\w-]*" if path.suffix == ".rddl" else r"\b[A-Za-z]\w*", code):
        if word[0] not in keywords and not word[0].endswith("-fluent"):
            place = {"textDocument": {"uri": path.as_uri()}, "position": position(text[:word.start()])}
            assert editor.client.ask("textDocument/hover", place), (word[0], place)


@mark.parametrize("slip", ["reward (1 + ", "reward sum(", "def f(a, ", "default { for k in", "state", "} ) ]", '"',
                           "type T = {a, ", "action a(k: Machine) {", "reward case n of {", "import"])
def test_a_slip_costs_only_its_own_statement(editor, slip):
    editor.type("a.fmdp", RING.replace("def left", slip + "\ndef left"))
    assert editor.ask("definition", "a.fmdp", "up(‸left") == editor.location("a.fmdp", "def «left»")
    assert editor.ask("definition", "a.fmdp", "(1 + ‸m / n") == editor.location("a.fmdp", "«m» in Machine {")
    assert {"n", "Machine", "up", "left", "reboot"} <= {each["name"] for each in editor.outline("a.fmdp")}


def names_in(symbols):
    return [(each["name"], names_in(each["children"])) if each["children"] else each["name"] for each in symbols]


def test_outline(editor):
    editor.type("a.fmdp", "type T = {a, b};\naction go(t: T) {\n  let x = 1;\n}\npolicy p { }\nmeasure m = 1;")
    symbols = editor.outline("a.fmdp")
    assert names_in(symbols) == [("T", ["a", "b"]), "go", "p", "m"]
    assert symbols[1]["detail"] == "action go(t: T)"
    assert symbols[1]["range"] == span(editor.texts["a.fmdp"], "«action go(t: T) {\n  let x = 1;\n}»")


@mark.parametrize("text", [PUMPS, PUMPS.replace("0.6 };", "0.6"), PUMPS.replace("Bernoulli(0.9);\n  };", "(")],
                  ids=["whole", "open-brace", "open-list"])
def test_rddl_outline(editor, text):
    editor.type("a.rddl", text)
    assert names_in(editor.outline("a.rddl")) == [
        ("pumps", ["pump", "UPSTREAM-OF", "FLUSH-COST", "flowing", "flush", "flowing'(?p)", "reward"]),
        "canal", "five_pumps"]
