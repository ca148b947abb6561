from pathlib import Path

from command import RING, run


def test_a_policy_exports_as_c(ring_policy: Path) -> None:
    assert run("export", ring_policy, "--to", "c", "-o", "policy.h").stdout == ""
    header = Path("policy.h").read_text()
    assert "void fmdp_act(const int *state, int steps_left, int *action) {" in header
    assert "#define FMDP_ACTION_REBOOT_3 3 " in header
    assert "one policy file" in run("export", ring_policy, "--to", "c", "-D", "n=3", code=2).stderr
    assert RING.name in run("export", RING, "--to", "c", code=1).stderr


def test_a_report_follows_its_seed_and_spares_its_input(ring_policy: Path) -> None:
    run("report", ring_policy, "-o", "report.html", "--episodes", 30, "--threads", 1)
    page = Path("report.html").read_text(encoding="utf-8")
    assert page.count("in 30 episodes") == 2
    assert run("report", ring_policy, "--episodes", 30, "--threads", 2).stdout == page
    assert run("report", ring_policy, "--episodes", 30, "--seed", 5).stdout != page
    run("report", ring_policy, "-o", ring_policy, code=2)
