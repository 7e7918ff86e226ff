#!/bin/sh
# Serves the portal on a demo zone, which is made afresh in build/. Usage: portal.sh [ADDRESS:PORT]
set -eu
cd "$(dirname "$0")/.."
PATH=$PWD/bin:$PATH
db=build/demo-zone.db

rm -f $db $db-wal $db-shm
{
  idnbundle create --db $db --origin example --policy same-holder
  for language in zh-hans zh-hant ja ko de sv ar he; do
    idnbundle add-table $language --db $db
  done
  idnbundle default-languages zh-hant --db $db
  idnbundle register 聯想 --holder first --registrar demo --ns ns1.example.net --db $db
} >/dev/null

echo "API key of the registrar demo: $(idnbundle key create demo --db $db)"
exec idnbundle serve --db $db --listen "${1:-127.0.0.1:8080}"
