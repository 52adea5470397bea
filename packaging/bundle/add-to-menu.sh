#!/bin/sh
# Adds this folder's Reclaimed Planner to your applications menu. With --remove, takes it out again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/reclaimed-planner.desktop
icon=$data/icons/hicolor/256x256/apps/reclaimed-planner.png

case ${1:-} in
  "")
    mkdir -p "$(dirname "$entry")" "$(dirname "$icon")"
    cp "$here/reclaimed-planner.png" "$icon"
    # A desktop entry escapes twice: once for the quotes, and once as a string.
    program=$(printf %s "$here/reclaimed-planner" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    {
      grep -v '^Exec=' "$here/reclaimed-planner.desktop"
      printf 'Exec="%s" %%f\n' "$program"
    } >"$entry"
    echo "Reclaimed Planner is in the menu. Run this again if you move the folder."
    ;;
  --remove)
    rm -f "$entry" "$icon"
    echo "Reclaimed Planner is no longer in the menu."
    ;;
  *)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac
