"""Runs the fmdp command. The native program replaces this process, so signals, streams and exit codes are its own."""

import importlib.util
import os
import sys
from typing import NoReturn


def main() -> NoReturn:
    # The wheel's `fmdp` runs a copy of this file from outside the package, to save importing that.
    package = importlib.util.find_spec("fmdp")
    assert package and package.origin
    command = os.path.join(os.path.dirname(package.origin), "bin", "fmdp")
    os.execv(command, [command, *sys.argv[1:]])


if __name__ == "__main__":
    main()
