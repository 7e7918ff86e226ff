#!/bin/sh
# Runs the specs under each of lua5.4, luajit and sanitize that is named, and prints the totals.
# Each run's TAP output is kept in build/test-NAME.tap. SPECS narrows the run: SPECS=spec/label/set_spec.lua
set -u
busted=$(command -v busted)
TMPDIR=$(mktemp -d) && chmod 755 "$TMPDIR" || exit 2
trap 'rm -rf "$TMPDIR"' EXIT
export TMPDIR XDG_CACHE_HOME="$TMPDIR/cache" LUA_PATH="$PWD/lua/?.lua;$PWD/lua/?/init.lua;./?.lua;./?/init.lua;;"

run() {
  case $1 in
    lua5.4) LUA_CPATH="$PWD/build/5.4/?.so;;" lua5.4 "$busted" -o TAP ${SPECS:-} ;;
    luajit) LUA_CPATH="$PWD/build/5.1/?.so;;" luajit "$busted" -o TAP ${SPECS:-} ;;
    # Specs tagged #outside run the modules in some other program, or under a cap on address space.
    sanitize)
      IDNBUNDLE_LUA=$PWD/tools/sanitized-lua.sh IDNBUNDLE_BUILD=build/sanitize \
        LUA_CPATH="$PWD/build/sanitize/?.so;;" \
        tools/sanitized-lua.sh "$busted" -o TAP --exclude-tags=outside ${SPECS:-}
      ;;
  esac
}

logs=
for name in "$@"; do
  log=build/test-$name.tap
  logs="$logs $log"
  echo "Running the specs: $name"
  run "$name" >"$log" 2>&1 || grep -q '^not ok' "$log" || echo "not ok - the run ended badly" >>"$log"
  grep -q '^1\.\.[1-9]' "$log" || echo "not ok - the run did not finish" >>"$log"
  awk '!/^ok/ || /# SKIP/' "$log"
done
awk -f tools/totals.awk $logs
