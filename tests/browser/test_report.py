"""The report in headless Chromium, for each kind of policy."""
import re
from pathlib import Path

import numpy
from pytest import approx
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from command import RING, ROOT, answers, run


def readouts(page):
    """What the page says on pointing at each cell of the action's map."""
    return page.execute_script("""
        return [...document.querySelector('#map svg').querySelectorAll('rect')].map(cell => {
          cell.dispatchEvent(new Event('pointerenter'));
          return document.querySelector('.readout').textContent;
        });""")


def choose(page, name, text):
    Select(page.find_element(By.NAME, name)).select_by_visible_text(text)


def headings(page):
    return [heading.text for heading in page.find_elements(By.TAG_NAME, "h2")]


def car_rental_optimum():
    """The best move and the value, by the cars at the two sites, from value iteration."""
    def poisson(mean):
        chances = numpy.exp(-mean) * numpy.cumprod([1] + [mean / count for count in range(1, 20)])
        return numpy.append(chances, 1 - chances.sum())

    def site(asked, back):
        step, income = numpy.zeros((21, 21)), numpy.zeros(21)
        for cars, (requests, chance) in ((cars, each) for cars in range(21) for each in enumerate(poisson(asked))):
            rented = min(cars, requests)
            income[cars] += 10 * rented * chance
            numpy.add.at(step[cars], numpy.minimum(cars - rented + numpy.arange(21), 20), chance * poisson(back))
        return step, income

    (first, first_income), (second, second_income) = site(3, 3), site(4, 2)
    one, two, move = numpy.meshgrid(range(21), range(21), range(-5, 6), indexing="ij")
    values = numpy.zeros((21, 21))
    for _ in range(300):
        morning = first_income[:, None] + second_income + 0.9 * first @ values @ second.T
        worth = morning[numpy.clip(one - move, 0, 20), numpy.clip(two + move, 0, 20)] - 2 * abs(move)
        worth[(move > one) | (-move > two)] = -numpy.inf
        values = worth.max(axis=2)
    return worth.argmax(axis=2) - 5, values


def test_a_table_shows_the_map_of_sutton_and_barto(open_report):
    page = open_report(ROOT / "examples/car_rental.fmdp")
    moves, values = car_rental_optimum()
    assert page.find_element(By.CLASS_NAME, "claim").text == "This policy is optimal: its expected return is 574.948."
    assert headings(page) == ["Map", "Policy", "Returns", "Step by step", "Episodes", "Certificate", "Model"]

    # As in the book, the first site runs up the side and the second across.
    drawn = page.execute_script("""
        return [...document.querySelectorAll('#map text.cell')]
          .map(text => [-text.getAttribute('y'), +text.getAttribute('x'), +text.textContent]);""")
    assert [move for _, _, move in sorted(drawn)] == moves.flatten().tolist()
    assert [float(line.split()[-1]) for line in readouts(page)] == approx(values.flatten().tolist(), abs=1e-3)
    choose(page, "Across", "cars(1)")
    assert readouts(page)[20].startswith("cars(2) = 0, cars(1) = 20: move = 5;")

    shown = run("show", "policy.json").stdout.splitlines()
    assert len(shown) <= 2 * 24
    assert [int(cell) for cell in shown[-1].split()[1:14]] == moves[20, :13].tolist()


def test_a_list_can_be_searched_and_its_map_follows_the_controls(open_report):
    page = open_report(RING, "--method", "pi")
    choose(page, "Up", "up(0)")
    choose(page, "Across", "up(1)")
    for machine in range(2, 8):
        choose(page, f"up({machine})", "true")
    assert "up(0) = false, up(1) = true: reboot(0);" in readouts(page)[1]
    choose(page, "up(6)", "false")
    assert all("reboot(6)" in line for line in readouts(page))

    page.find_element(By.CSS_SELECTOR, "input[type=search]").send_keys("reboot(3), not up(3)")
    rules = page.find_element(By.TAG_NAME, "tbody").find_elements(By.TAG_NAME, "tr")
    assert [row.text.split(" ", 1)[1] for row in rules if row.is_displayed()] == ["if not up(3) reboot(3)"]


def test_a_learnt_policy_has_a_tree_and_a_map_that_agrees_with_act(open_report):
    # With a rule this poor, a little learning beats it.
    Path("shop.fmdp").write_text((ROOT / "examples/warehouse.fmdp").read_text().replace("by 2 -", "by 0.1 -"))
    page = open_report("shop.fmdp", "-D", f"sheet={ROOT}/examples/warehouse.csv", "--method", "sampled",
                       "--max-iterations", 1, "--no-certificate")
    text = page.find_element(By.TAG_NAME, "body").text
    assert re.search(r"same action in \d+% of .* Its mean cost in .* is [\d.]+ ± ", text)
    assert "Your rule 'two_weeks': mean" in text and "lost_sales" in text

    choose(page, "Up", "stock(rice)")
    choose(page, "Across", "stock(oats)")
    before = readouts(page)
    page.find_element(By.NAME, "steps left").send_keys(Keys.HOME)
    page.find_element(By.NAME, "stock(flour)").send_keys(Keys.HOME)
    lines = readouts(page)
    assert lines != before and len(lines) == 13 * 13

    controls = page.find_elements(By.CSS_SELECTOR, "#map .controls")[1].find_elements(By.XPATH, "*")
    fixed = {name: int(value) for name, value in
             (re.fullmatch(r"(.+?)[\s=]+(\d+)", control.text).groups() for control in controls)}
    steps_left = fixed.pop("steps left")
    requests = [{"state": {**fixed, "stock(rice)": rice, "stock(oats)": oats}, "steps_left": steps_left}
                for rice in range(13) for oats in range(13)]
    for line, answer in zip(lines, answers("act", "policy.json", requests=requests)):
        assert set(re.findall(r"fill\(.*?\)", line)) == set(answer["action"])
        assert float(line.split()[-1]) == approx(-answer["value"], rel=1e-4)


def test_a_hidden_state_is_mapped_by_belief_and_names_stay_text(open_report):
    Path("doors.fmdp").write_text("""
        state `</script><img src=x>`: bool ~ bernoulli(0.5);
        def left = `</script><img src=x>`;
        action `<!--<script>` { cost 1; }
        action open_left { reward if left then 10 else -100; }
        action open_right { reward if left then -100 else 10; }
        observe glint: bool = `<!--<script>` and left;
        horizon 2;""")
    page = open_report("doors.fmdp")
    chance = "P(</script><img src=x>)"
    assert sorted(line for line in readouts(page) if "no action" not in line) == [
        f"{chance} = 0%, steps left = 1: open_right", f"{chance} = 100%, steps left = 1: open_left",
        f"{chance} = 50%, steps left = 2: <!--<script>"]
    assert page.find_elements(By.TAG_NAME, "img") == []
    page.find_element(By.TAG_NAME, "summary").click()
    assert "Then observed" in page.find_element(By.TAG_NAME, "details").text
