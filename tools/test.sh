#!/bin/bash
# Runs the specs under each of lua5.4, luajit and sanitize that is named, and prints the totals.
# Each file runs in a process of its own, two to a core, so that a spec which waits for a server leaves none idle.
# Each run's TAP output is kept in build/test-NAME.tap, with the seconds that each file took.
#   SPECS=spec/label  narrows the run          JOBS=1  runs one file at a time
#   TMPDIR=/var/tmp   keeps the specs' files there
#   IDNBUNDLE_LONG=1  adds the specs tagged #long, and gives the seeded models all their seeds
# Otherwise luajit also leaves out those tagged #once: slow ones to which the spec's own VM matters little.
set -u
export LUA_PATH="$PWD/lua/?.lua;$PWD/lua/?/init.lua;./?.lua;./?/init.lua;;"

run_busted() {
  local name=$1 file=$2 busted left_out=long
  busted=$(command -v busted)
  [ "$name" != luajit ] || left_out=long,once
  [ -z "${IDNBUNDLE_LONG:-}" ] || left_out=none
  case $name in
    lua5.4) LUA_CPATH="$PWD/build/5.4/?.so;;" lua5.4 "$busted" -o TAP --exclude-tags=$left_out "$file" ;;
    luajit) LUA_CPATH="$PWD/build/5.1/?.so;;" luajit "$busted" -o TAP --exclude-tags=$left_out "$file" ;;
    # Specs tagged #outside run the modules in some other program, or under a cap on address space.
    sanitize)
      IDNBUNDLE_LUA=$PWD/tools/sanitized-lua.sh IDNBUNDLE_BUILD=build/sanitize \
        LUA_CPATH="$PWD/build/sanitize/?.so;;" \
        tools/sanitized-lua.sh "$busted" -o TAP --exclude-tags=$left_out,outside "$file"
      ;;
    *) echo "not ok - there is no run named $name" ;;
  esac
}

run_file() {
  local name=$1 file=$2 log
  log=$WORK/$name-${file//\//-}.tap
  TMPDIR=$(mktemp -d "$WORK/XXX") && chmod 755 "$TMPDIR" || exit 255
  export TMPDIR XDG_CACHE_HOME=$TMPDIR/cache
  run_busted "$name" "$file" >"$log" 2>&1 </dev/null ||
    grep -q '^not ok' "$log" || echo "not ok - $file ended badly" >>"$log"
  grep -q '^1\.\.[0-9]' "$log" || echo "not ok - $file did not finish" >>"$log"
  rm -rf "$TMPDIR"
  echo "# $SECONDS seconds: $file" >>"$log"
}

# The specs make thousands of databases, which is much quicker in memory. But in a container /dev/shm is
# often small, or runs no programs.
scratch_parent() {
  local free_bytes options
  read -r free_bytes options < <(findmnt --bytes --noheadings --output AVAIL,OPTIONS /dev/shm 2>/dev/null | tail -1)
  if [ -w /dev/shm ] && [ "${free_bytes:-0}" -gt $((JOBS * 512 * 1024 * 1024)) ] && [[ $options != *noexec* ]]; then
    echo /dev/shm
  else
    echo /tmp
  fi
}

JOBS=${JOBS:-$((2 * $(nproc)))}
WORK=$(mktemp -d -p "${TMPDIR:-$(scratch_parent)}") && chmod 755 "$WORK" || exit 2
trap 'rm -rf "$WORK"' EXIT
export WORK IDNBUNDLE_CLUSTER=$WORK/cluster
export -f run_busted run_file

echo "Running the specs: $*"
for name in "$@"; do
  find ${SPECS:-spec} -name '*_spec.lua' | sort | sed "s/^/$name /"
done | xargs -r -L 1 -P "$JOBS" bash -uc 'run_file "$1" "$2"' bash ||
  echo "not ok - the run ended badly" >"$WORK/$1-all.tap"

logs=
for name in "$@"; do
  log=build/test-$name.tap
  logs="$logs $log"
  cat "$WORK/$name"-*.tap >"$log"
  awk -v name="$name" '/^ok.*# SKIP/ || !/^(ok|1\.\.|# [0-9]+ seconds: )/ { print name ": " $0 }' "$log"
done
awk -f tools/totals.awk $logs
