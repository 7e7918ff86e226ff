#!/bin/sh
# Serves the portal on a demo family of three zones, which is made afresh in build/.
# Usage: portal.sh [ADDRESS:PORT [catalog]], where `catalog` serves a registrar's catalog instead.
# Beyond loopback, root must name the workers' user in RUN_AS.
set -eu
cd "$(dirname "$0")/.."
PATH=$PWD/bin:$PATH
listen=${1:-127.0.0.1:8080}

if [ "${2:-}" = catalog ]; then
  catalog=build/demo-catalog
  rm -rf $catalog
  offer() {
    origin=$1
    shift
    mkdir -p "$catalog/$origin"
    for language in "$@"; do cp "tables/$language.txt" "$catalog/$origin/"; done
  }
  offer example zh-hans zh-hant ja ko de sv ar he
  offer test de sv
  offer 测试 zh-hans
  offer 測試 zh-hant
  offer テスト ja
  offer إختبار ar
  exec idnbundle serve --catalog $catalog --listen "$listen" ${RUN_AS:+--user "$RUN_AS"}
fi

db=build/demo-zone.db
rm -f $db $db-wal $db-shm
{
  idnbundle create --db $db --origin example --policy same-entity
  for language in zh-hans zh-hant ja ko de sv ar he; do
    idnbundle add-table $language --db $db
  done
  idnbundle default-languages zh-hant --db $db
  idnbundle create --db $db --origin 测试 --variant-of example
  idnbundle add-table zh-hans --db $db --origin 测试
  idnbundle create --db $db --origin 測試 --variant-of example
  idnbundle add-table zh-hant --db $db --origin 測試
  printf 'nic\nwww-admin\n' | idnbundle withhold --file - --db $db --origin example
  idnbundle register 聯想.example -l zh-hant --holder first --registrar demo --ns ns1.example.net --db $db
} >/dev/null

echo "API key of the registrar demo: $(idnbundle key create demo --db $db)"
exec idnbundle serve --db $db --listen "$listen" ${RUN_AS:+--user "$RUN_AS"}
