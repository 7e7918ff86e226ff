--- Compares what a zone would publish with a zone file of the old system. A *delegation* here is a name's NS, DS and DNAME
--- records, with the addresses of the name servers under it. Raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local owner_of = require("idnbundle.store.server_uses").owner_of
local zone_records = require "idnbundle.zone.files.records"

---@class idnbundle.DnsDifference
---@field name string Whole, in ASCII.
---@field change "added"|"removed"|"changed"
---@field added string[] Records that only we would publish, such as "shop.example NS ns1.example.net".
---@field removed string[] Records that only the file has.

local COMPARED = [[
  CREATE TABLE differences AS SELECT owner, type, data, max(is_ours) AS is_ours FROM (
    SELECT owner, type, data, 1 AS is_ours FROM ours UNION ALL
    SELECT owner, type, data, 0 FROM records
      WHERE type IN ('NS', 'DS', 'DNAME') AND owner NOT IN (SELECT apex FROM apexes) UNION ALL
    SELECT host, CASE WHEN instr(address, ':') THEN 'AAAA' ELSE 'A' END, address, 0 FROM addresses)
  GROUP BY owner, type, data HAVING min(is_ours) = max(is_ours) ORDER BY owner, type, data]]

-- `zonefile --dname` would write the alias, and otherwise it resolves alike.
local SAME_ALIAS = "SELECT 1 FROM records WHERE owner = ? AND type = 'DNAME' AND data = ?"

---@param session idnbundle.Session
---@param old idnbundle.Stage
local function stage_ours(session, old)
  old:query("DROP TABLE IF EXISTS ours") -- a transaction may be tried again
  old:query("DROP TABLE IF EXISTS differences")
  old:query("CREATE TABLE ours (owner TEXT, type TEXT, data TEXT)")
  zone_records.each(session, {
    add = function(owner, kind, data)
      if kind == "DS" then
        data = data:lower()
      elseif kind == "AAAA" then
        data = core.ip_address(data)
      end
      old:query("INSERT INTO ours VALUES (?, ?, ?)", owner, kind, data)
    end,
    wants_alias = function(owner, target)
      return old:query(SAME_ALIAS, owner, target)[1] ~= nil
    end,
  })
end

---@param session idnbundle.Session
---@param old idnbundle.Stage
---@return idnbundle.DnsDifference[]
return function(session, old)
  local origin = old.apex or session.settings.origin
  if origin == "" then
    origin = "."
  end
  local settings = session.family.by_origin[origin]
  if not settings then
    failure.raise(
      "no_zone",
      ("the file to compare with is of %s, which is not in this family"):format(
        fields.quote(origin)
      )
    )
  end
  stage_ours(session:in_zone(settings), old)
  old:query(COMPARED)
  old:query("CREATE INDEX IF NOT EXISTS ours_by_owner ON ours (owner)")
  local differences, by_name = {}, {}
  for record in old:each("differences") do
    local owner = record.owner
    if record.type == "A" or record.type == "AAAA" then
      owner = owner_of(owner, { [origin] = true })
    end
    if owner then -- a name server ignores addresses outside its zone
      if not by_name[owner] then
        by_name[owner] = { name = owner, change = "changed", added = {}, removed = {} }
        differences[#differences + 1] = by_name[owner]
      end
      local list = by_name[owner].removed
      if record.is_ours == 1 then
        list = by_name[owner].added
      end
      list[#list + 1] = ("%s %s %s"):format(record.owner, record.type, record.data)
    end
  end
  for _, difference in ipairs(differences) do
    local is_delegated = "SELECT 1 FROM %s WHERE owner = ? AND type IN ('NS', 'DNAME') LIMIT 1"
    local was, is =
      old:query(is_delegated:format("records"), difference.name)[1],
      old:query(is_delegated:format("ours"), difference.name)[1]
    if is and not was then
      difference.change = "added"
    elseif was and not is then
      difference.change = "removed"
    end
  end
  table.sort(differences, function(a, b)
    return a.name < b.name
  end)
  return differences
end
