# What the scripts share: the Debian packages that each job needs, and quiet builds.
# It keeps to what macOS has: Bash 3.2, and neither flock nor nproc.
# shellcheck shell=bash disable=SC2034  # The scripts use the lists.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

# The Debian packages that cmake/packages.txt lists for the jobs that match a pattern.
listed_packages() { awk -v jobs="^($1)\$" '$1 ~ jobs && $3 != "-" { print $3 }' "$root/cmake/packages.txt" | xargs; }

read -ra command_packages <<<"$(listed_packages command)"
read -ra wheel_packages <<<"$(listed_packages 'command|wheel')"
read -ra test_packages <<<"$(listed_packages 'command|wheel|tests')"
test_packages+=(python3-pytest python3-distributed python3-pandas neovim chromium chromium-driver python3-selenium)
clang_packages=(clang libclang-rt-14-dev llvm-14)
lint_packages=("${test_packages[@]}" "${clang_packages[@]}" clang-format clang-tidy mypy flake8 shellcheck)
deb_packages=("${command_packages[@]}" dpkg-dev file)

# Installs those of the given packages that are missing. Without dpkg, CMake will say what it cannot find.
require_packages() {
  command -v dpkg-query >/dev/null || return 0
  local states package missing=() as_root=()
  states=$(dpkg-query --show --showformat='<${Package} ${db:Status-Status}>' "$@" 2>/dev/null || true)
  for package; do
    [[ $states == *"<$package installed>"* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing missing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "error: sudo is not installed. As root, run: apt-get install ${missing[*]}" >&2
      return 5
    fi
    as_root=(sudo)
  fi
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  # One unreachable source fails the update, though the others may have all that we need.
  "${apt[@]}" update </dev/null >&2 || true
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" </dev/null >&2
}

# Installs the npm packages of editors/ there. They check the report's scripts too.
node_tools=$root/build/extension
require_node_tools() {
  # Other builds of Node.js bring their own npm, and conflict with Debian's.
  command -v npm >/dev/null || require_packages npm
  cmp -s "$root/editors/package-lock.json" "$node_tools/installed.json" && return
  mkdir -p "$node_tools"
  rm -f "$node_tools/installed.json"
  cp "$root"/editors/package{,-lock}.json "$node_tools"
  (cd "$node_tools" && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error </dev/null >&2)
  cp "$root/editors/package-lock.json" "$node_tools/installed.json"
}

# Runs a command that changes build/PRESET, one at a time and off the caller's input.
exclusively() {
  local preset=$1
  shift
  mkdir -p "$root/build"
  if command -v flock >/dev/null; then set -- flock "$root/build/$preset.lock" "$@"; fi
  "$@" </dev/null
}

cores() { nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# configure PRESET [CMAKE_OPTION...]
configure() {
  local preset=$1
  shift
  is_configured "$preset" || set -- --fresh "$@"
  exclusively "$preset" cmake -S "$root" --preset "$preset" --no-warn-unused-cli "$@" >/dev/null
}

# A build folder that was moved or copied with its checkout still points at the old sources.
is_configured() {
  [[ -f $root/build/$1/build.ninja ]] &&
    grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$root/build/$1/CMakeCache.txt"
}

# build PRESET [TARGET...] prints nothing when nothing has changed.
build() {
  local preset=$1
  shift
  exclusively "$preset" ninja -C "$root/build/$preset" -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)}" "$@" 2>&1 |
    sed -uE '/^ninja: (Entering directory|no work to do)|Re-checking globbed directories/d' >&2
}

# run_tests PRESET [CTEST_OPTION...]
run_tests() {
  local preset=$1
  shift
  ctest --test-dir "$root/build/$preset" --output-on-failure --no-tests=error --parallel "$(cores)" "$@"
}
