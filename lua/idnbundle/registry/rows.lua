--- A staged zone file or deposit as rows for `import`, oldest first. Raises its failures.
local fields = require "idnbundle.zone.fields"
local registry = require "idnbundle.registry"

--- Such a file says exactly what is published, so only the name and its `variants` can be active.
---@class idnbundle.RegistryRow: idnbundle.ImportRow
---@field is_whole true Its `label` is a whole name, whatever it looks like.
---@field addresses table<string, string[]> Of its name servers, whether they need glue or not.
---@field own_ds string[]
---@field variants { name: string, state: string }[] Those that name it as their original.
---@field stated? idnbundle.Set Set by the import: the labels that the file gives to its package.

local rows = {}

-- Each index has all that is asked of it, which saves a read from elsewhere in a large file.
local PREPARE = {
  "CREATE INDEX variants_by_original ON variants (original)",
  "CREATE INDEX addresses_by_host ON addresses (host, given_by, line, address)",
  -- Members follow every primary. A name with no date counts as registered now.
  [[CREATE TABLE turns AS SELECT * FROM names
    ORDER BY original IS NOT NULL, created IS NULL, created, rowid]],
}

local ADDRESSES = [[
  SELECT line, address FROM addresses WHERE host = ?1 AND given_by IS NULL UNION ALL
  SELECT line, address FROM addresses WHERE host = ?1 AND given_by = ?2 ORDER BY line]]

-- The registrations that could have glue for a host under this name.
local SERVED = [[
  SELECT name, ns FROM names WHERE name = ?1 UNION ALL
  SELECT names.name, ns FROM variants JOIN names ON names.name = variants.original
  WHERE variants.name = ?1 AND state IN ('alias', 'mirrored')]]

--- The lines of a text, without repeats.
---@param text string?
---@return string[]
local function distinct_lines(text)
  local list, seen = {}, {}
  for item in (text and text .. "\n" or ""):gmatch("([^\n]*)\n") do
    if not seen[item] then
      seen[item] = true
      list[#list + 1] = item
    end
  end
  return list
end

--- Whether a host is a name server of the registration that it lies under.
---@param stage idnbundle.Stage
---@param host string
---@param given_by string?
---@return boolean
local function is_glue(stage, host, given_by)
  local above = host
  while above do
    for _, served in ipairs(stage:query(SERVED, above)) do
      local is_listed = ("\n%s\n"):format(served.ns or ""):find("\n" .. host .. "\n", 1, true)
      if is_listed and (not given_by or given_by == served.name) then
        return true
      end
    end
    above = above:match("^[^.]*%.(.*)$")
  end
  return false
end

---@param stage idnbundle.Stage
local function warn_of_lost_addresses(stage)
  stage:query("CREATE INDEX names_by_name ON names (name, ns)")
  stage:query("CREATE INDEX variants_by_name ON variants (name)")
  stage:query([[CREATE TABLE hosts AS
    SELECT min(line) AS line, host, given_by FROM addresses GROUP BY host, given_by]])
  for given in stage:each("hosts") do
    if not stage.apex_servers[given.host] and not is_glue(stage, given.host, given.given_by) then
      local message = "the addresses of %s are not kept: glue is only for a name's own name servers"
      stage:warn(given.line, message, fields.quote(given.host))
    end
  end
end

--- Indexes the stage. Call it once, before `rows.at`.
---@param stage idnbundle.Stage
function rows.prepare(stage)
  for _, sql in ipairs(PREPARE) do
    stage:query(sql)
  end
  warn_of_lost_addresses(stage)
end

---@param stage idnbundle.Stage
---@param hosts string[]
---@param name string
---@return table<string, string[]>
local function addresses_of(stage, hosts, name)
  local by_host = {}
  for _, host in ipairs(hosts) do
    local addresses = {}
    for index, given in ipairs(stage:query(ADDRESSES, host, name)) do
      addresses[index] = given.address
    end
    by_host[host] = addresses[1] and distinct_lines(table.concat(addresses, "\n"))
  end
  return by_host
end

---@param stage idnbundle.Stage
---@param turn integer
---@param now string
---@param options { holder?: string, languages?: string[] }
---@return idnbundle.RegistryRow
function rows.at(stage, turn, now, options)
  local staged = stage:query("SELECT * FROM turns WHERE rowid = ?", turn)[1]
  local ns = distinct_lines(staged.ns)
  local row = {
    line = staged.line,
    label = registry.whole_name(staged.name),
    is_whole = true,
    existing = true,
    holder = staged.holder or options.holder,
    registrar = staged.registrar,
    languages = staged.language and { staged.language } or options.languages,
    created = staged.created or now,
    primary = staged.original and registry.whole_name(staged.original),
    hold = staged.hold,
    problem = staged.problem,
    ns = ns,
    addresses = addresses_of(stage, ns, staged.name),
    own_ds = distinct_lines(staged.ds),
    variants = stage:query(
      "SELECT name, state FROM variants WHERE original = ? AND problem IS NULL",
      staged.name
    ),
  }
  -- By the year, so that neither a time zone nor a slow clock refuses a row.
  if row.created:sub(1, 4) - now:sub(1, 4) > 1 then
    row.problem = ("the date %s is in the future"):format(fields.quote(row.created))
  elseif not row.holder then
    row.problem = row.problem or "the holder is missing"
  end
  return row
end

return rows
