#!/bin/sh
# Finder drops files only on applications. So a double click sets up, and puts one on the desktop.
[ $# -gt 0 ] && set -- window -- "$@" || set -- shortcut
exec python3 "$(dirname "$0")/splitter" "$@"
