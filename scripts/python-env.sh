#!/usr/bin/env bash
# Prints the folder of a Python environment holding scripts/python/NAME.txt, creating it on first use.
# Environments live outside the checkout and are keyed by their pins, so a changed pin makes a new one.
# Pins that begin with "# python 3.7" need that release, from pyenv or as python3.7 on the PATH.
set -euo pipefail

name=${1:?usage: python-env.sh NAME}
pins="$(dirname "$0")/python/$name.txt"
key=$(python3 -c 'import hashlib, sys; print(hashlib.sha256(sys.stdin.buffer.read()).hexdigest()[:12])' <"$pins")
folder="${XDG_CACHE_HOME:-$HOME/.cache}/foresail/python/$name-$key"

interpreter() {
  local release
  release=$(sed -n '1s/^# python //p' "$pins")
  if [ -z "$release" ]; then
    echo python3
  elif pyenv prefix "$release" >/dev/null 2>&1; then
    echo "$(pyenv prefix "$release")/bin/python"
  else
    echo "python$release"
  fi
}

mkdir -p "$(dirname "$folder")"
if command -v flock >/dev/null; then
  exec 9>"$folder.lock"
  flock 9
fi
if [ ! -e "$folder/.complete" ]; then
  "$(interpreter)" -m venv --clear "$folder" >&2
  "$folder/bin/pip" install --quiet --disable-pip-version-check --no-compile -r "$pins" >&2
  touch "$folder/.complete"
fi
echo "$folder"
