"""A real editor, set up by the very lines of the manual."""
import os
import re
import subprocess
from pathlib import Path

from editor import FMDP, PATIENCE, RING, ROOT


def test_a_session_in_neovim(tmp_path):
    [lines] = re.findall(r"```lua\n(.*?)```", (ROOT / "docs/editors.md").read_text(), re.DOTALL)
    (tmp_path / "init.lua").write_text(lines)
    (tmp_path / "ring.fmdp").write_text(RING)
    (tmp_path / "model.fmdp").write_text('import "ring.fmdp";\n/* é€𝄞 */ reward up(left(0));\n')
    environment = {**os.environ, "PATH": f"{Path(FMDP).parent}{os.pathsep}{os.environ['PATH']}",
                   "SCRIPT": str(Path(__file__).with_name("session.lua")),
                   **{f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CACHE", "CONFIG", "DATA", "STATE")}}
    command = ["nvim", "--headless", "-n", "-u", "init.lua", "model.fmdp", "-c", "lua dofile(vim.env.SCRIPT)"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, input="", capture_output=True, text=True,
                          timeout=PATIENCE)
    assert (done.returncode, done.stdout) == (0, "passed"), done.stderr
