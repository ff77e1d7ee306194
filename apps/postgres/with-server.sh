#!/usr/bin/env bash
# usage: with-server.sh BUILD COMMAND...
# Runs COMMAND with PGHOST and its kin naming a throwaway server, on a Unix socket alone, in which the extension from
# BUILD has been created. Nothing is installed: Debian's extension_destdir lets the server read a staged copy.
set -euo pipefail
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
chmod 755 "$stage" # for root, the server runs as the user postgres
mkdir -m 700 "$stage/socket" # nobody else can reach the socket, so it needs no password
[ "$(id -u)" != 0 ] || chown postgres "$stage/socket"
(umask 022 && DESTDIR=$stage cmake --install "$1" --component postgres >/dev/null)
shift
version=$(pg_config --version | sed -E 's/[^0-9]*([0-9]+).*/\1/')
# shellcheck disable=SC2016 # the inner shell expands its arguments
pg_virtualenv -t -v "$version" -i '--encoding=UTF8 --no-locale --auth=trust' -o 'listen_addresses= ' \
  -o "extension_destdir=$stage" \
  -o "unix_socket_directories=$stage/socket" env "PGHOST=$stage/socket" \
  sh -c 'psql -Xqc "CREATE EXTENSION dnfcount" && exec "$@"' sh "$@"
