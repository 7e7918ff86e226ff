#!/bin/sh
# A tour of the command line: a bundle, a registration, a refused variant, and the zone file.
set -eu
PATH=$(dirname "$0")/../bin:$PATH
directory=$(mktemp -d)
trap 'rm -rf "$directory"' EXIT
db=$directory/zone.db

show() {
  printf '\n$ idnbundle %s\n' "$(echo "$*" | sed "s|$db|zone.db|")"
  idnbundle "$@" 2>&1
}

show bundle 臺灣網路 --table zh-hans --table zh-hant --limit 3
show create --db "$db" --origin example --policy same-holder
show add-table zh-hans --db "$db"
show register 聯想 --holder first --ns ns1.example.net --db "$db"
if show register 联想 --holder second --db "$db"; then exit 1; fi
show zonefile --db "$db"
