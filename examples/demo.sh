#!/bin/sh
# A tour of the command line: a bundle, a registration, a refused variant, the zone file, and a
# name with its variant across two TLDs; then a decision with no zone.
set -eu
PATH=$(dirname "$0")/../bin:$PATH
directory=$(mktemp -d)
trap 'rm -rf "$directory"' EXIT
db=$directory/zone.db

show() {
  printf '\n$ idnbundle %s\n' "$(echo "$*" | sed "s|$directory/||")"
  idnbundle "$@" 2>&1
}

show bundle 臺灣網路 --table zh-hans --table zh-hant --limit 3
show create --db "$db" --origin example --policy same-holder
show add-table zh-hans --db "$db"
show register 聯想 --holder first --ns ns1.example.net --db "$db"
if show register 联想 --holder second --db "$db"; then exit 1; fi
show zonefile --ns a.nic.example.net --db "$db"

# Two TLDs that are variants of each other: a name in one keeps its variants in both.
db=$directory/family.db
show create --db "$db" --origin 中国 --policy same-entity
show create --db "$db" --origin 中國 --variant-of 中国
show add-table zh-hans --origin 中国 --db "$db"
show add-table zh-hant --origin 中國 --db "$db"
show register 台灣银行 --origin 中国 --holder first --limit 2 --db "$db"
if show register 台湾银行 --origin 中國 --holder second --db "$db"; then exit 1; fi
show register 台湾银行 --origin 中國 --holder first --limit 2 --db "$db"

# A registry with its own database keeps no zone. It sends a name, and its rows that have the name's key.
mkdir -p "$directory/tlds/shop"
idnbundle table convert de --to rfc7940 --output "$directory/tlds/shop/de.xml"
echo 'return { preset "same-entity" }' >"$directory/tlds/shop/policy.lua"
request='{"name":"suess.shop","holder":"second","rows":[{"label":"süß","holder":"first"}]}'
printf "\n\$ echo '%s' | idnbundle decide --catalog tlds\n" "$request"
echo "$request" | idnbundle decide --catalog "$directory/tlds"
