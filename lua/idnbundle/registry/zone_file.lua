--- Stages a DNS master file. A name is an owner of NS records other than the apex, and the owner of
--- a DNAME record is an alias. Raises its failures.
local Stage = require "idnbundle.registry.stage"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local optional = require "idnbundle.base.optional"

local readers = optional("readers")

-- A signer makes these from the other records, so they say nothing more about any name.
local SIGNER_TYPES = { RRSIG = true, NSEC = true, NSEC3 = true }

local NOT_APEX = "owner NOT IN (SELECT apex FROM apexes)"

local FIND_NAMES = [[
  INSERT INTO names (line, name, ns, ds)
  SELECT min(line), owner,
    group_concat(CASE type WHEN 'NS' THEN data END, char(10)),
    group_concat(CASE type WHEN 'DS' THEN data END, char(10))
  FROM records WHERE type IN ('NS', 'DS') AND ]] .. NOT_APEX .. [[
  GROUP BY owner HAVING max(type = 'NS') ORDER BY min(line)]]

local IS_DELEGATED = [[EXISTS (
  SELECT 1 FROM records AS other WHERE other.owner = records.owner AND other.type = 'NS')]]

local FIND_ALIASES = ([[
  INSERT INTO variants (line, name, original, state, problem)
  SELECT min(line), owner, data, 'alias',
    CASE WHEN count(DISTINCT data) > 1 THEN 'it has DNAME records with different targets' END
  FROM records WHERE type = 'DNAME' AND %s AND NOT %s
  GROUP BY owner ORDER BY min(line)]]):format(NOT_APEX, IS_DELEGATED)

local FIND_UNREAD = ([[
  CREATE TABLE unread AS SELECT min(line) AS line, owner, type FROM records
  WHERE CASE type
    WHEN 'NS' THEN 0
    WHEN 'DS' THEN %s AND NOT %s
    WHEN 'DNAME' THEN NOT (%s) OR %s
    ELSE %s END
  GROUP BY owner, type]]):format(NOT_APEX, IS_DELEGATED, NOT_APEX, IS_DELEGATED, NOT_APEX)

-- One sort of both lists, because a search for each host would read the disk at random.
local FIND_STRAYS = [[
  CREATE TABLE strays AS SELECT min(line) AS line, host FROM (
    SELECT line, host, 0 AS is_server FROM addresses UNION ALL
    SELECT line, data, 1 FROM records WHERE type = 'NS')
  GROUP BY host HAVING NOT max(is_server)]]

local FIND_COMMONEST_PARENT = [[
  SELECT substr(owner, instr(owner || '.', '.') + 1) AS parent, min(line) AS line
  FROM records WHERE type = 'NS'
  GROUP BY parent ORDER BY count(DISTINCT owner) DESC, length(parent) DESC LIMIT 1]]

--- ldns writes each octet beyond ASCII as \DDD, and a dot inside a label as "\.". The first is
--- undone where it hides a U-label. The second is respelled, so that every dot ends a label.
---@param text string
---@return string
local function read_name(text)
  if text:find("\\", 1, true) then
    local unescaped = text:gsub("\\([12]%d%d)", function(octet)
      return string.char(tonumber(octet))
    end)
    local ascii = Stage.spelling(unescaped)
    if not ascii:find("[^%w.-]") then
      return ascii
    end
    text = text:gsub("\\(.)", { ["."] = "\\046" })
  end
  return text:sub(1, -2)
end

--- The file's SOA record names its apex. Without one, an extract such as `grep NS` gives is taken to
--- be of the origin, or else of the zone that most of its names are in.
---@param stage idnbundle.Stage
---@param origin string?
local function assume_apex(stage, origin)
  local commonest = stage:query(FIND_COMMONEST_PARENT)[1]
  if commonest then
    if origin then
      stage.apex = Stage.spelling(origin)
    else
      stage.apex = commonest.parent
    end
    stage:query("INSERT INTO apexes VALUES (?)", stage.apex)
    stage:warn(1, "there is no SOA record, so the apex is taken to be %s.", stage.apex)
  end
end

--- An owner of nothing but addresses may be a name that its registry serves itself.
---@param stage idnbundle.Stage
local function drop_stray_addresses(stage)
  stage:query(FIND_STRAYS)
  for stray in stage:each("strays") do
    if stray.host ~= stage.apex then
      local message = "%s is no name server, so its addresses are not read"
      stage:warn(stray.line, message, fields.quote(stray.host))
    end
  end
  stage:query("DELETE FROM addresses WHERE host IN (SELECT host FROM strays)")
end

---@param stage idnbundle.Stage
---@param source idnbundle.Source
---@param origin string? Of relative names, until the file gives its own.
return function(stage, source, origin)
  local absolute_origin = nil
  if origin then
    absolute_origin = Stage.spelling(origin) .. "."
  end
  local reader, message = readers.master(absolute_origin)
  if not reader then
    failure.raise("bad_field", message)
  end
  stage:query("CREATE TABLE records (line INTEGER, owner TEXT, type TEXT, data TEXT)")
  stage:query("CREATE TABLE apexes (apex TEXT PRIMARY KEY)")
  local last_line = 1
  local ends_in_line_break = source:feed(reader, function(kind, owner, data, line)
    owner = read_name(owner)
    last_line = line
    if kind == "SOA" then
      stage.apex = stage.apex or owner
      stage:query("INSERT OR IGNORE INTO apexes VALUES (?)", owner)
    elseif kind == "A" or kind == "AAAA" then
      stage:query("INSERT INTO addresses VALUES (?, ?, ?, NULL)", line, owner, data)
    elseif kind == "NS" or kind == "DNAME" then
      stage:query("INSERT INTO records VALUES (?, ?, ?, ?)", line, owner, kind, read_name(data))
    elseif not SIGNER_TYPES[kind] then
      stage:query("INSERT INTO records VALUES (?, ?, ?, ?)", line, owner, kind, data)
    end
  end)
  if not ends_in_line_break then
    -- Half a host name still reads as a name, relative to the origin.
    stage:warn(last_line, "the file does not end in a line break, and may be cut short")
  end
  stage:query("CREATE INDEX records_by_owner ON records (owner, type, line, data)")
  if not stage.apex then
    assume_apex(stage, origin)
  end
  local apex_servers = "SELECT data FROM records WHERE type = 'NS' AND NOT " .. NOT_APEX
  for _, server in ipairs(stage:query(apex_servers)) do
    stage.apex_servers[server.data] = true
  end
  stage:query(FIND_NAMES)
  stage:query(FIND_ALIASES)
  stage:query(FIND_UNREAD)
  for unread in stage:each("unread") do
    stage:warn(
      unread.line,
      "the %s record of %s is not read",
      unread.type,
      fields.quote(unread.owner)
    )
  end
  drop_stray_addresses(stage)
end
