import pytest

from editor import Editor


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts servers, each of which must end well when its input does."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    folder = tmp_path / "my modèles 100%"
    folder.mkdir()
    editors = []

    def start_one(*options):
        editors.append(Editor(folder, *options))
        return editors[-1]

    yield start_one
    assert [each.client.close() for each in editors] == [0] * len(editors)


@pytest.fixture
def editor(start):
    started = start("--stdio")
    started.client.initialize(started.folder)
    return started
