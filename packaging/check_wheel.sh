#!/usr/bin/env bash
# Builds the wheel from the source archive, installs it in a clean environment outside the checkout, and checks it.
# Arguments go to check_install.py.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

python -m venv env
install=(env/bin/python -m pip install --quiet --disable-pip-version-check --constraint "$root/packaging/constraints.txt")
"${install[@]}" build
env/bin/python -m build --outdir dist "$root" >build.log 2>&1 || { cat build.log; exit 1; }
"${install[@]}" dist/*.whl
env/bin/python "$root/packaging/check_install.py" env/bin/reclaimed-planner "$@"
