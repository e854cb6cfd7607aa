# shellcheck shell=bash
# Sourced by the other scripts: installs the tools that are missing.

# The profile of the demo and the archive. CI chooses `dev`, which the tests have built already.
export POLYCHRON_PROFILE=${POLYCHRON_PROFILE:-release}

# need COMMAND_OR_FILE:PACKAGE...
# Installs each package whose command or file is missing. Fails, and says what to install, if it cannot.
need() {
  local item missing=()
  for item in "$@"; do
    command -v "${item%%:*}" >/dev/null || [[ $item == /* && -e ${item%%:*} ]] || missing+=("${item#*:}")
  done
  ((${#missing[@]})) || return 0

  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  if command -v apt-get >/dev/null && { ((EUID == 0)) || command -v sudo >/dev/null; }; then
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 &&
      return 0
  fi
  echo "Please install these with your package manager (the names are Debian's): ${missing[*]}" >&2
  return 1
}

need_rust() {
  command -v cargo >/dev/null || {
    echo "Please install Rust first: https://rustup.rs" >&2
    return 1
  }
  need cc:gcc
}

need_verilator() {
  need verilator:verilator make:make g++:g++
}

# need_python PACKAGE...
# Installs packages from PyPI into an environment under the target folder, and puts that first on the path.
need_python() {
  local venv
  venv=${CARGO_TARGET_DIR:-$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/target}/python
  need python3:python3
  python3 -c 'import ensurepip' 2>/dev/null || need /usr/share/doc/python3-venv:python3-venv
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check "$@"
  PATH=$venv/bin:$PATH
}
