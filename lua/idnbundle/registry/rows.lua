--- A staged zone file or deposit as rows for `import`, oldest first. A name's *turn* is its place in
--- that order. Raises its failures.
local epp_status = require "idnbundle.text.epp_status"
local fields = require "idnbundle.text.fields"
local registry = require "idnbundle.registry"

--- Such a file says exactly what is published, so only the name and its `variants` can be active.
---@class idnbundle.RegistryRow: idnbundle.ImportRow
---@field is_whole true Its `label` is a whole name, whatever it looks like.
---@field variants { name: string, state: string }[] Those that name it as their original.
---@field stated? idnbundle.Set Set by the import: the labels that the file gives to its package.

local rows = {}

-- Tables are sorted into the order in which they are read, since reading a large file at random is
-- slow. For the same reason each index has all that is asked of it.
local PREPARE = {
  -- Members follow every primary. A name with no date counts as registered now.
  [[CREATE TABLE turns AS SELECT * FROM names
    ORDER BY original IS NOT NULL, created IS NULL, created, rowid]],
  "CREATE INDEX turns_by_name ON turns (name, ns)",
  "CREATE INDEX variants_by_original ON variants (original)",
  "CREATE INDEX variants_by_name ON variants (name)",
  [[CREATE TABLE addresses_by_host AS SELECT min(line) AS line, host, address, given_by
    FROM addresses GROUP BY host, address, given_by]],
  "CREATE TABLE glue (turn INTEGER, line INTEGER, host TEXT, address TEXT)",
}

-- The registrations that could have glue for a host under this name.
local SERVED = [[
  SELECT rowid AS turn, name, ns FROM turns WHERE name = ?1 UNION ALL
  SELECT turns.rowid, turns.name, ns FROM variants JOIN turns ON turns.name = variants.original
  WHERE variants.name = ?1 AND state IN ('alias', 'mirrored')]]

local GLUE = [[
  SELECT host, address FROM glue WHERE turn = ? GROUP BY host, address ORDER BY min(line), address]]

--- The lines of a text, without repeats.
---@param text string?
---@return string[]
local function distinct_lines(text)
  local list, seen = {}, {}
  if not text then
    return list
  end
  for item in (text .. "\n"):gmatch("([^\n]*)\n") do
    if not seen[item] then
      seen[item] = true
      list[#list + 1] = item
    end
  end
  return list
end

--- Gives an address to the registrations that its host both serves and lies under.
---@param stage idnbundle.Stage
---@param given { line: integer, host: string, address: string, given_by?: string }
local function assign_address(stage, given)
  local above = given.host
  local is_glue = false
  while above and not is_glue do
    for _, served in ipairs(stage:query(SERVED, above)) do
      local is_listed = ("\n%s\n"):format(served.ns or ""):find("\n" .. given.host .. "\n", 1, true)
      if is_listed and (not given.given_by or given.given_by == served.name) then
        local sql = "INSERT INTO glue VALUES (?, ?, ?, ?)"
        stage:query(sql, served.turn, given.line, given.host, given.address)
        is_glue = true
      end
    end
    above = above:match("^[^.]*%.(.*)$")
  end
end

--- Puts the names in order, and finds their glue. Call it once, before `rows.at`.
---@param stage idnbundle.Stage
function rows.prepare(stage)
  for _, sql in ipairs(PREPARE) do
    stage:query(sql)
  end
  for given in stage:each("addresses_by_host") do
    assign_address(stage, given)
  end
  stage:query("CREATE INDEX glue_by_turn ON glue (turn, host, address, line)")
  stage:gather_hosts()
end

---@param stage idnbundle.Stage
---@param turn integer
---@return table<string, string[]>
local function addresses_at(stage, turn)
  local by_host = {}
  for _, glue in ipairs(stage:query(GLUE, turn)) do
    by_host[glue.host] = by_host[glue.host] or {}
    table.insert(by_host[glue.host], glue.address)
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
  local row = {
    line = staged.line,
    label = registry.whole_name(staged.name),
    is_whole = true,
    holder = staged.holder or options.holder,
    registrar = staged.registrar,
    languages = options.languages,
    created = staged.created or now,
    problem = staged.problem,
    ns = distinct_lines(staged.ns),
    glue = addresses_at(stage, turn),
    own_ds = distinct_lines(staged.ds),
    variants = stage:query(
      "SELECT name, state FROM variants WHERE original = ? AND problem IS NULL",
      staged.name
    ),
  }
  if staged.statuses then
    row.holds, row.locks = epp_status.read(staged.statuses, row.ns[1] ~= nil)
  end
  if staged.language then
    row.languages = { staged.language }
  end
  if staged.original then
    row.primary = registry.whole_name(staged.original)
  end
  -- By the year, so that neither a time zone nor a slow clock refuses a row.
  if row.created:sub(1, 4) - now:sub(1, 4) > 1 then
    row.problem = ("the date %s is in the future"):format(fields.quote(row.created))
  elseif not row.holder then
    row.problem = row.problem or "the holder is missing"
  end
  return row
end

return rows
