from pathlib import Path

import pytest

import fmdp

RELAY = Path(__file__).resolve().parents[1] / "play" / "relay.rddl"

# Press right (-0.5), press left (2 - 0.5), turn the dial (3 - 0.25), and collect (13).
BEST_RETURN = 16.75


class Scalar:
    """Like NumPy's scalars, it is no bool, int or str."""

    def __init__(self, value):
        self.value = value

    def item(self):
        return self.value


class RelayEnvironment:
    """relay.rddl by hand, with the interface and the spelling of pyRDDLGym."""

    horizon = 4
    discount = 1.0

    def __init__(self, spell_level=str):
        self.spell_level = spell_level
        self.seeds = []
        self.rendered = []

    def render(self):
        self.rendered.append(self.steps)

    def observe(self):
        state = {f"pressed___{button}": Scalar(button in self.pressed) for button in ("left", "right")}
        return {**state, "setting": Scalar(self.spell_level(self.setting))}

    def reset(self, seed=None):
        self.pressed, self.setting, self.steps = set(), "low", 0
        self.seeds.append(seed)
        return self.observe(), {}

    def step(self, action):
        presses = {name.removeprefix("press___") for name in action if name != "dial"}
        assert presses in (set(), {"left"}, {"right"})
        assert action["dial"] == "low" or (action["dial"] == "High" and len(self.pressed) == 2)
        reward = ("left" in self.pressed) + 2 * ("right" in self.pressed) + 10 * (self.setting == "High")
        reward -= 0.5 * len(presses) + 0.25 * (action["dial"] == "High")
        self.pressed |= presses
        self.setting = action["dial"]
        self.steps += 1
        return self.observe(), reward, False, self.steps == self.horizon, {}


@pytest.fixture
def agent():
    return fmdp.GymAgent(fmdp.solve(fmdp.compile_files(RELAY)))


@pytest.mark.parametrize("spell_level", [str, ["low", "High"].index])
def test_every_episode_is_optimal(agent, spell_level):
    result = agent.evaluate(RelayEnvironment(spell_level), episodes=3)
    assert result == {"mean": BEST_RETURN, "median": BEST_RETURN, "min": BEST_RETURN, "max": BEST_RETURN, "std": 0}


@pytest.mark.parametrize("verbose", [False, True])
@pytest.mark.parametrize("render", [False, True])
@pytest.mark.parametrize("positional", [False, True])
def test_evaluate_takes_the_arguments_of_pyrddlgym(agent, capsys, verbose, render, positional):
    env = RelayEnvironment()
    if positional:
        result = agent.evaluate(env, 2, verbose, render, 7)
    else:
        result = agent.evaluate(env, episodes=2, verbose=verbose, render=render, seed=7)
    assert result["mean"] == BEST_RETURN
    assert env.seeds == [7, None]
    assert env.rendered == ([0, 1, 2, 3] * 2 if render else [])
    assert len(capsys.readouterr().out.splitlines()) == (12 if verbose else 0)


def test_evaluate_is_quiet_unless_asked(agent, capsys):
    env = RelayEnvironment()
    agent.evaluate(env, seed=3)
    assert (env.seeds, env.rendered, capsys.readouterr().out) == ([3], [], "")
    agent.evaluate(env, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].startswith("step 0: action {'dial': 'low', 'press___right': True}, reward -0.5, state {")
    assert lines[-1] == f"episode 1: return {BEST_RETURN}"


def test_a_start_that_is_terminal_earns_nothing(agent):
    env = RelayEnvironment()
    env.done = True
    assert agent.evaluate(env)["mean"] == 0
    assert env.steps == 0


def test_a_vectorized_environment_is_refused(agent):
    env = RelayEnvironment()
    env.vectorized = True
    with pytest.raises(fmdp.UsageError, match="vectorized"):
        agent.evaluate(env)


def test_the_agent_counts_its_steps(agent):
    ready = {"pressed___left": True, "pressed___right": True}
    for _ in range(2):
        agent.reset()
        agent.sample_action({})
        agent.sample_action({"pressed___right": True})
        assert agent.sample_action(ready) == {"dial": "High"}
        assert agent.sample_action(ready) == {"dial": "low"}  # On the last step, High would only cost.


@pytest.mark.parametrize("state", [{"pressed___middle": True}, {"setting": "loud"}, {"setting": -1}])
def test_a_state_of_another_model_is_refused(agent, state):
    with pytest.raises(fmdp.InputError):
        agent.sample_action(state)
