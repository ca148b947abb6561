import os

from pytest import mark

from editor import DOMAIN, INSTANCE, PUMPS, RING, ROOT, SLOW, codes, span

MODEL = 'import "lib/parts.fmdp";\nparam n = 3;\nstate x: bool;\nreward gain * x;\nhorizon 2;\n'


@mark.parametrize("path", sorted([*ROOT.glob("examples/*.fmdp"), *ROOT.glob("examples/*.rddl"),
                                  *ROOT.glob("stdlib/*.fmdp")]), ids=lambda path: path.name)
def test_our_own_files_are_clean(editor, path):
    editor.client.open(path.as_uri(), path.read_text())
    assert editor.client.diagnostics(path.as_uri()) == []


@mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@mark.parametrize("front", ["", "/* é€𝄞𝄞 */", "\ufeff", "/*\u2028*/\u200b\u00a0"])
def test_positions_count_utf16_units_of_the_editors_text(editor, front, line_end):
    text = f"{front}reward größe + nope;\nstate größe: bool;\n{front}cost never;\nhorizon 2;".replace("\n", line_end)
    found = editor.check("a.fmdp", text)
    assert [each["range"] for each in found] == [span(text, "«nope»"), span(text, "«never»")]
    assert editor.ask("definition", "a.fmdp", "größe‸ +") == editor.location("a.fmdp", "state «größe»")


def test_edits_apply_in_turn(editor):
    text = "state x: bool;\r\n/*𝄞*/ reward nope;\r\nhorizon 2;"
    assert codes(editor.check("a.fmdp", text)) == ["unknown-name"]
    beyond = {"line": 9, "character": 9}
    editor.client.change(editor.uri("a.fmdp"), {"range": span(text, "«nope»"), "text": "x\n"},
                         {"range": {"start": beyond, "end": beyond}, "text": "cost y;"})
    [found] = editor.client.diagnostics(editor.uri("a.fmdp"))
    assert found["range"] == span("state x: bool;\n/*𝄞*/ reward x\n;\nhorizon 2;cost y;", "cost «y»")


def test_warnings_and_notes(editor):
    [warning] = editor.check("a.fmdp", RING + "state idle: bool;")
    assert (warning["severity"], warning["code"]) == (2, "unused-variable")
    [error] = editor.check("a.fmdp", RING + "param n = 2;")
    assert error["relatedInformation"][0]["location"] == editor.location("a.fmdp", "param «n» = 8")


def test_an_unsaved_import_rechecks_its_importer(editor):
    editor.save("lib/parts.fmdp", "const gain = 2;")
    assert editor.check("model.fmdp", MODEL) == []
    editor.type("lib/parts.fmdp", "const gains = 2;")
    assert editor.await_codes("model.fmdp", ["unknown-name"])[0]["range"] == span(MODEL, "«gain»")
    editor.type("lib/parts.fmdp", "const gain = ;")
    [error] = editor.await_codes("model.fmdp", ["syntax"])
    assert error["range"] == span(MODEL, '«"lib/parts.fmdp"»')
    assert error["message"].startswith("in parts.fmdp:1: ")
    editor.close("lib/parts.fmdp")
    assert editor.await_codes("lib/parts.fmdp", []) == editor.await_codes("model.fmdp", [])


def test_a_missing_import_is_found_once_it_appears(editor):
    assert codes(editor.check("model.fmdp", MODEL)) == ["cannot-read"]
    editor.save("lib/parts.fmdp", "const gain = 2;")
    editor.client.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": editor.uri("lib/parts.fmdp")}]})
    assert editor.await_codes("model.fmdp", []) == []


def test_a_pipe_is_not_read(editor):
    os.mkfifo(editor.folder / "pipe.fmdp")
    assert codes(editor.check("a.fmdp", 'import "pipe.fmdp";')) == ["cannot-read"]
    assert editor.ask("definition", "a.fmdp", "pi‸pe") is None


def test_an_error_in_a_std_module_is_shown_at_the_call(editor):
    text = "import std.cpd;\ntype T = {a, b};\nstate x: bool;\ndefault { x' ~ logistic(1) + persistence(x, a, 1); }"
    assert [each["range"]["start"]["line"] for each in editor.check("a.fmdp", text)] == [3]


def test_a_library_needs_no_state(editor):
    assert editor.check("parts.fmdp", "const gain = 2;\ndef twice(x) = 2 * x;") == []
    assert codes(editor.check("parts.fmdp", "const gain = 2 * n;")) == ["unknown-name"]


@mark.parametrize("importer", [MODEL, MODEL + "reward ("], ids=["whole", "broken"])
def test_a_library_may_use_its_importers_names(editor, importer):
    editor.save("model.fmdp", importer)
    assert editor.check("lib/parts.fmdp", "const gain = 2 * n;") == []
    text = "const gain = n * m;"
    assert [each["range"] for each in editor.check("lib/parts.fmdp", text)] == [span(text, "«m»")]


def test_an_untitled_document(editor):
    editor.save("lib/parts.fmdp", "const gain = 2;")
    assert editor.check("untitled:Untitled-1", MODEL, "fmdp") == []
    assert codes(editor.check("untitled:Untitled-2", PUMPS.replace("~flowing(?q)", "~flows(?q)"), "rddl")) == [
        "unknown-name"]
    assert editor.ask("definition", "untitled:Untitled-1", "* ‸x") == editor.location("untitled:Untitled-1", "«x»:")


def test_a_domain_alone_has_its_names_and_types_checked(editor):
    assert editor.check("d.rddl", DOMAIN) == []
    text = DOMAIN.replace("~flowing(?q)", "~flows(?q)").replace("flush(?p)]", "flush(?p, ?p)]")
    assert [(each["code"], each["range"]) for each in editor.check("d.rddl", text)] == [
        ("unknown-name", span(text, "«flows»")), ("wrong-arity", span(text, "* «flush»"))]


def test_a_domain_alone_may_name_objects(editor):
    text = DOMAIN.replace("  pvariables {", "  pvariables { MAIN : { non-fluent, pump, default = p1 };").replace(
        "reward =",
        "reward = flowing($p2) + (p3 == MAIN) + switch (MAIN) { case $p1 : 1, case $p2 : 2, default : 0 } +")
    assert editor.check("d.rddl", text) == []


def test_a_domain_is_grounded_with_an_instance_from_its_folder(editor):
    text = DOMAIN.replace("Bernoulli(0.9)", "Bernoulli(1.9)")
    editor.save("unrelated.rddl", "instance i { domain = pumps2; }")
    assert editor.check("d.rddl", text) == []
    editor.type("i.rddl", INSTANCE)
    [found] = editor.client.diagnostics(editor.uri("d.rddl"), bool)
    assert found["relatedInformation"][-1]["message"] == "checked with the instance five_pumps"


def test_an_instance_finds_its_domain(editor):
    editor.save("d.rddl", DOMAIN)
    assert editor.check("i.rddl", INSTANCE) == []
    text = INSTANCE.replace("(p3, p5)", "(p3, p6)")
    assert [each["range"] for each in editor.check("i.rddl", text)] == [span(text, "«p6»")]
    editor.type("i.rddl", INSTANCE)
    editor.type("d.rddl", DOMAIN.replace("reward =", "reward = *"))
    assert editor.await_codes("i.rddl", ["syntax"])[0]["range"] == span(INSTANCE, "domain = «pumps»")


def test_a_broken_instance_hides_no_error_of_its_domain(editor):
    editor.save("i.rddl", INSTANCE.replace("= 40;", "= ;"))
    assert codes(editor.check("d.rddl", DOMAIN.replace("~flowing(?q)", "~flows(?q)"))) == ["unknown-name", "syntax"]


def test_non_fluents_in_a_file_of_their_own(editor):
    editor.save("d.rddl", DOMAIN)
    text = INSTANCE[:INSTANCE.index("instance five")]
    assert editor.check("n.rddl", text) == []
    assert codes(editor.check("n.rddl", text.replace("(p3, p5)", "(p3, p6)"))) == ["unknown-value"]


def test_every_instance_of_a_file_is_checked(editor):
    text = PUMPS + "instance other { domain = pumps; non-fluents = canal; horizon = 0; discount = 1; }"
    assert [each["range"] for each in editor.check("all.rddl", text)] == [span(text, "horizon = «0»")]


def test_a_huge_model_holds_nothing_up(start):
    editor = start("--check-seconds", "1000")
    editor.client.initialize(editor.folder)
    editor.type("huge.fmdp", SLOW)
    found = editor.client.diagnostics(editor.uri("huge.fmdp"), interim=True)
    assert codes(found) == ["still-checking"]
    assert "state x" in editor.hover("huge.fmdp", "* ‸x")
    assert editor.check("ring.fmdp", RING) == []
    # Neither waited for the long check, and this edit ends it.
    assert editor.check("huge.fmdp", RING) == []
    editor.client.ask("shutdown", None)
    late = [each["params"]["diagnostics"] for each in editor.client.unread]
    assert all(codes(found) == ["still-checking"] for found in late)


@mark.parametrize("option, text", [("--check-seconds", SLOW), ("--check-megabytes", "state x(1..900000): bool;")],
                  ids=["time", "memory"])
def test_a_check_stops_at_its_limit(start, option, text):
    editor = start(option, "1")
    editor.client.initialize(editor.folder)
    [found] = editor.check("huge.fmdp", text)
    assert (found["code"], found["severity"]) == ("partly-checked", 3)
    assert option in found["message"]
