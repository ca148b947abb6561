# What the checks of the packages share. Each works in a folder of its own, outside the checkout.
# shellcheck shell=bash source-path=SCRIPTDIR

source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

fail() {
  echo "error: $1" >&2
  exit 1
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit
cp "$root"/tests/package/{use_installed.py,imports_std.fmdp} .
unset PYTHONPATH

# check_install ENVIRONMENT WHAT [VENV_OPTION...] installs with pip into a new environment, and uses what it gets.
check_install() {
  echo "Installing $2"
  /usr/bin/python3 -m venv "${@:3}" "$1"
  "$1/bin/pip" install --quiet --no-index --no-cache-dir "$2"
  "$1/bin/python" use_installed.py
}
