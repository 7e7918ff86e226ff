#!/bin/sh
# Installs the Debian packages that these make goals (or a build for luajit) need, if they are missing.
set -eu

base="gcc libc6-dev make pkg-config lua5.4 liblua5.4-dev lua-argparse lua-dkjson
  libidn2-dev libidn-dev libunistring-dev libexpat1-dev libssl-dev libxml2-dev ca-certificates"
# The three builds of libcurl's headers exclude each other, and any will do.
pkg-config --exists libcurl 2>/dev/null || base="$base libcurl4-openssl-dev"
zones="libldns-dev libsqlite3-dev"
libpq=libpq-dev
if [ "${ZONES:-}" = no ]; then
  zones= libpq=
fi
# Debian's nginx module needs OpenResty's LuaJIT, which replaces the package luajit.
luajit="luajit2 libluajit2-5.1-dev"
portal="$luajit nginx libnginx-mod-http-lua $libpq"
specs="curl lua-busted lua-check lua-socket postgresql pgbouncer chromium chromium-driver bind9-utils libxml2-utils
  sqlite3 luarocks git zip unzip procps unicode-data bzip2 liblua5.1-0-dev man-db groff-base zsh fish
  python3 python3-psycopg2 tzdata libicu-dev ccache"
# An npm from elsewhere will do.
npm=$(command -v npm >/dev/null || echo npm)

wanted="$base $zones"
for goal in "$@"; do
  case $goal in
    luajit) wanted="$wanted $luajit" ;;
    rock) wanted="$wanted $luajit luarocks liblua5.1-0-dev $libpq" ;;
    portal) wanted="$wanted $portal" ;;
    test | test-long) wanted="$wanted $portal $specs $npm" ;;
    sanitize) wanted="$wanted $portal $specs" ;;
    bench) wanted="$wanted $portal wrk idn2 time curl lua-busted lua-socket procps postgresql libicu-dev" ;;
    fuzz) wanted="$wanted clang libclang-rt-dev" ;;
    generate) wanted="$wanted unicode-data bzip2 libicu-dev" ;;
    lint | format) wanted="$wanted libpq-dev libicu-dev lua-check clang-format clang-tidy $npm" ;;
  esac
done
wanted=$(printf '%s\n' $wanted | sort -u)

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian, so nothing was installed. You need your system's equivalents of:"
  printf '  %s\n' $wanted
  exit 0
fi

missing=
for package in $wanted; do
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing:$missing"
as_root=$([ "$(id -u)" = 0 ] || echo sudo)
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
