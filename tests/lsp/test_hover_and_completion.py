from pytest import mark

from editor import DOMAIN, INSTANCE, RING, span

COUNTER = """domain d {
  pvariables { n : { state-fluent, int, default = 2 }; go : { action-fluent, bool, default = false }; };
  cpfs { n' = if (go) then min[n + 1, 5] else n; };
  reward = n;
}
instance i { domain = d; horizon = 9; discount = 1; }"""


def test_hover_gives_type_range_and_parents(editor):
    assert editor.check("ring.fmdp", RING) == []
    assert editor.hover("ring.fmdp", "basis ‸up") == """```fmdp
state up(Machine): bool = true;
```

- Type: `bool`
- Over `Machine`: `0..7`
- Ground variables: 8
- Parents: `reboot`, `up`
- Parents of `up'(0)`: `up(0)`, `up(7)`, `reboot(0)`
- Parent of: `up'`"""
    assert "Value: `8`" in editor.hover("ring.fmdp", "% ‸n")
    assert "Range: `0..7`" in editor.hover("ring.fmdp", "basis up(‸m")
    assert "Range: `0..7`" in editor.hover("ring.fmdp", "= (‸m + n")
    assert "Built in" in editor.hover("ring.fmdp", "‸bernoulli")
    assert editor.ask("hover", "ring.fmdp", "One ‸that") is None


def test_hover_keeps_what_the_last_good_compilation_found(editor):
    assert editor.check("ring.fmdp", RING) == []
    assert editor.check("ring.fmdp", "reward (;\n" + RING.replace("n = 8", "n = 9")) != []
    assert "param n = 9;\n```\n\n- Type: `number`\n- Value: `8`" in editor.hover("ring.fmdp", "% ‸n")


def test_hover_in_rddl(editor):
    editor.save("i.rddl", INSTANCE)
    assert editor.check("d.rddl", DOMAIN) == editor.check("counter.rddl", COUNTER) == []
    assert "Parents: `flowing`, `flush`" in editor.hover("d.rddl", "~‸flowing")
    assert "\npump : {p1, p2, p3, p4, p5};\n" in editor.hover("i.rddl", "(p3, ‸p5)")
    assert "Value: `0.6`" in editor.hover("d.rddl", "- ‸FLUSH-COST")
    assert "Range: `{p1, p2, p3, p4, p5}`" in editor.hover("d.rddl", "flush(‸?p")
    assert "Type: `int`\n- Range: `2..5`" in editor.hover("counter.rddl", "reward = ‸n")


def test_a_domain_alone_knows_what_its_cpfs_read(editor):
    assert editor.check("d.rddl", DOMAIN) == []
    assert editor.hover("d.rddl", "~‸flowing").endswith("- Type: `bool`\n- Parents: `flowing`, `flush`")


def test_a_models_text_is_never_markup(editor):
    text = "// ```\n// ![x](y) <b>\nstate s: {`a``[x](y)`, b};\nreward s == b; horizon 2;"
    assert editor.check("a.fmdp", text) == []
    shown = editor.hover("a.fmdp", "reward ‸s")
    assert shown.startswith("````fmdp\n// ```\n// ![x](y) <b>\nstate s: {`a``[x](y)`, b};\n````\n")
    assert "- Range: `` {a`[x](y), b} ``\n" in shown


def test_a_plain_client_gets_plain_answers(start):
    editor = start()
    editor.client.initialize(editor.folder, capabilities={})
    assert editor.check("ring.fmdp", RING) == []
    shown = editor.ask("hover", "ring.fmdp", "basis ‸up")["contents"]
    assert shown["kind"] == "plaintext" and "\nType: bool\n" in shown["value"]
    assert editor.outline("ring.fmdp")[0]["location"] == editor.location("ring.fmdp", "«param n = 8;»")


@mark.parametrize("typed, present, absent", [
    ("for k in Machine { let w = 1; reward ‸", {"k", "w", "up", "left", "sum", "poisson"}, {"m", "poisson_up_to"}),
    ("for k in Machine { let w = 1; }\nreward ‸", {"up"}, {"k", "w"}),
    ("reward sum(up(‸) for k in Machine);", {"k"}, {"m"}),
    ("def f(a, b: int) = 1 + ‸\ndef g(c) = c;", {"a", "b", "g"}, {"c"}),
    ("sta‸", {"state"}, set()),
])
def test_completion_offers_what_is_in_scope(editor, typed, present, absent):
    editor.save("ring.fmdp", RING)
    editor.type("a.fmdp", 'import "ring.fmdp"; import std.dist;\n' + typed.replace("‸", ""))
    offered = set(editor.complete("a.fmdp", "\n" + typed))
    assert present <= offered and not absent & offered


@mark.parametrize("typed", ["// u‸", "/* u‸ */", "/* u‸", 'param f = "u‸";', "discount 0.‸"])
def test_nothing_completes_where_no_name_stands(editor, typed):
    editor.type("a.fmdp", RING + typed.replace("‸", ""))
    assert editor.complete("a.fmdp", typed) == []


def test_imports_complete(editor):
    for name in "lib/ring.fmdp", "lib/notes.md", "d.rddl":
        editor.save(name, "")
    editor.type("a.fmdp", 'import std.\nimport "lib/r\nimport "";')
    assert editor.complete("a.fmdp", "std.‸") == ["basis", "cpd", "dist", "topology"]
    assert editor.complete("a.fmdp", "lib/r‸") == ["ring.fmdp"]
    assert editor.complete("a.fmdp", '"‸"') == ["d.rddl", "lib/"]


def test_rddl_names_complete_whole(editor):
    text = DOMAIN.replace("- FLUSH-COST * flush(?p)];", "-FLUSH-C + flush(?")
    editor.type("d.rddl", text)
    for cursor, typed, name in ("-FLUSH-C‸", "-«FLUSH-C»", "FLUSH-COST"), ("+ flush(?‸", "+ flush(«?»", "?p"):
        edits = [item["textEdit"] for item in editor.ask("completion", "d.rddl", cursor)["items"]]
        assert {"range": span(text, typed), "newText": name} in edits
    editor.type("a.fmdp", 'import "d.rddl";\nreward ')
    assert "FLUSH_COST" in editor.complete("a.fmdp", "reward ‸")


def test_a_long_list_is_narrowed(editor):
    editor.type("a.fmdp", "".join(f"const c{i} = 1;\n" for i in range(3000)) + "reward c299")
    found = editor.ask("completion", "a.fmdp", "reward c299‸")
    assert found["isIncomplete"] and len(found["items"]) < 1100
    assert "c2999" in [item["label"] for item in found["items"]]
