--- Stages a DNS master file. A name is an owner of NS records other than the apex, and the owner of
--- a DNAME record is an alias. Raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local name = require "idnbundle.label.name"
local optional = require "idnbundle.base.optional"

local readers = optional("readers")

-- A signer makes these from the other records, so they say nothing more about any name.
local SIGNER_TYPES = { RRSIG = true, NSEC = true, NSEC3 = true }

local NOT_APEX = "owner NOT IN (SELECT apex FROM apexes)"

local FIND_NAMES = [[
  INSERT INTO names (line, name, identity, ns, ds)
  SELECT min(line), owner, owner,
    group_concat(CASE type WHEN 'NS' THEN data END, char(10)),
    group_concat(CASE type WHEN 'DS' THEN '. ' || data END, char(10))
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
  CREATE TABLE strays AS SELECT min(line) AS line, host, max(is_server) AS serves_apex FROM (
    SELECT line, host, 0 AS is_server FROM addresses UNION ALL
    SELECT line, data, 1 + (]] .. NOT_APEX .. [[) FROM records WHERE type = 'NS')
  GROUP BY host HAVING max(is_server) < 2 AND NOT min(is_server)]]

local FIND_COMMONEST_PARENT = [[
  SELECT substr(owner, instr(owner || '.', '.') + 1) AS parent, min(line) AS line
  FROM records WHERE type = 'NS'
  GROUP BY parent ORDER BY count(DISTINCT owner) DESC, length(parent) DESC LIMIT 1]]

--- ldns writes each octet beyond ASCII as \DDD, which is undone where it hides a U-label. Any other odd character is
--- respelled in that way, so that every dot ends a label and the name is safe wherever it is written.
---@param text string
---@return string
local function read_name(text)
  if text:find("[^%w._-]") then
    local ascii = name.spell_existing((text:gsub("\\([12]%d%d)", function(octet)
      if tonumber(octet, 10) > 127 then
        return string.char(tonumber(octet, 10))
      end
    end)))
    if not ascii:find("[^%w._-]") then
      return ascii
    end
    local function escape(character)
      return ("\\%03d"):format(character:byte())
    end
    text = text:gsub("\\(%D)", escape):gsub("[^%w._\\-]", escape)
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
      stage.apex = name.spell_existing(origin)
    else
      stage.apex = commonest.parent
    end
    stage:query("INSERT INTO apexes VALUES (?)", stage.apex)
    stage:warn(1, "there is no SOA record, so the apex is taken to be %s.", stage.apex)
  end
end

---@param stage idnbundle.Stage
local function find_apex_servers(stage)
  local servers =
    "SELECT data FROM records WHERE owner = ? AND type = 'NS' GROUP BY data ORDER BY min(line)"
  local addresses =
    "SELECT address FROM addresses WHERE host = ? GROUP BY address ORDER BY min(line)"
  for owner, apex in pairs(stage.apexes) do
    for index, server in ipairs(stage:query(servers, owner)) do
      local host = server.data
      apex.ns[index] = host
      if owner == "" or ("." .. host):sub(-#owner - 1) == "." .. owner then
        for place, row in ipairs(stage:query(addresses, host)) do
          apex.glue[host] = apex.glue[host] or {}
          apex.glue[host][place] = row.address
        end
      end
    end
  end
end

--- The mail address of an SOA record, whose first label is the user.
---@param data string
---@return string?
local function hostmaster_of(data)
  local user, domain = (data:match("^%S+ (%S+)") or "")
    :gsub("\\%.", "\0")
    :match("^([^.]+)%.(.+)%.$")
  return user and user:gsub("%z", ".") .. "@" .. domain
end

--- An owner of nothing but addresses may be a name that its registry serves itself.
---@param stage idnbundle.Stage
local function drop_stray_addresses(stage)
  stage:query(FIND_STRAYS)
  for stray in stage:each("strays") do
    if stray.host ~= stage.apex and stray.serves_apex == 0 then
      local message = "%s is no name server, so its addresses are not read"
      stage:warn(stray.line, message, fields.quote(stray.host))
    end
  end
  stage:query("INSERT INTO mentions SELECT line, host, 'it has an address' FROM strays")
  stage:query("DELETE FROM addresses WHERE host IN (SELECT host FROM strays)")
end

---@param stage idnbundle.Stage
---@param source idnbundle.Source
---@param origin string? Of relative names, until the file gives its own.
return function(stage, source, origin)
  local absolute_origin = nil
  if origin then
    absolute_origin = name.spell_existing(origin) .. "."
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
      stage.serials[owner] = tonumber(data:match("^%S+ %S+ (%d+)") or "")
      if (stage.serials[owner] or math.huge) >= 2 ^ 32 then
        failure.raise(
          "bad_row",
          ("line %d: the SOA record has no serial below 2^32"):format(line),
          { line = line }
        )
      end
      stage:query("INSERT OR IGNORE INTO apexes VALUES (?)", owner)
      stage.apexes[owner] = { ns = {}, glue = {}, hostmaster = hostmaster_of(data) }
    elseif kind == "A" or kind == "AAAA" then
      stage:add_address(line, owner, core.ip_address(data))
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
  stage:query(FIND_NAMES)
  stage:query(FIND_ALIASES)
  stage:query(FIND_UNREAD)
  stage:query(
    "INSERT INTO mentions SELECT line, owner, 'it has a record of the type ' || type FROM unread"
  )
  for unread in stage:each("unread") do
    stage:warn(
      unread.line,
      "the %s record of %s is not read",
      unread.type,
      fields.quote(unread.owner)
    )
  end
  find_apex_servers(stage)
  drop_stray_addresses(stage)
end
