#!/bin/sh
# usage: append-footer.sh FILE PLATFORM VERSION
#
# DuckDB loads a library only if it ends in eight fields of 32 bytes and a signature of 256, which is blank here.
# The fields are three that are unused, the kind of interface, the extension's version, the C API's version, the
# platform, and the version of this format.
set -eu
{
  for field in "" "" "" C_STRUCT "v$3" v1.2.0 "$2" 4; do
    printf '%-32s' "$field"
  done
  printf '%256s' ""
} | tr ' ' '\000' >>"$1"
