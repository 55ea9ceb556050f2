#!/bin/sh
# Prints the metal, in cm², of a can that holds 330 ml and has the radius $1 in cm.
# The lids are cut from squares, and are twice as thick as the wall.
set -eu
awk -v r="$1" 'BEGIN { printf "%.17g\n", 2 * 330 / r + 2 * 2 * (2 * r)^2 }'
