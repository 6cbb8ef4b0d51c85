#!/bin/sh
# Drop recordings or folders on this file. It sets itself up on first use.
exec python3 "$(dirname "$(readlink -f "$0")")/splitter" window -- "$@"
