--- A stage's registrations as rows to import, oldest first. A name's *turn* is its place in that order. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local codecs = require "idnbundle.store.codecs"
local epp_status = require "idnbundle.text.epp_status"
local fields = require "idnbundle.text.fields"
local memoize = require "idnbundle.base.memoize"
local paged = require "idnbundle.store.paged"
local read = require "idnbundle.import.read"

---@class idnbundle.ImportRow
---@field line integer
---@field label string
---@field is_whole? boolean Its `label` is a whole name, whatever it looks like.
---@field holder? string
---@field registrar? string
---@field languages? string[]
---@field created string
---@field ns? string[]
---@field ds? table<string, string[]> Records by label, or under `Stage.OWN_LABEL`.
---@field moved? table<string, string[]> A status by label.
---@field active? string[]
---@field variants? { name: string, state: string }[] A zone file or a deposit says by these which variants are published.
---@field primary? string The name of which it is a member.
---@field holds? idnbundle.Parties
---@field locks? idnbundle.Parties
---@field problem? string
---@field source idnbundle.ImportRows
---@field number integer Its rowid in the stage.
---@field merged? table<integer, true> Those of later rows, whose records it has taken.
---@field first_line? integer Of the earlier row that has taken its records.
---@field settings? idnbundle.Settings Set by the import, like those below: its zone.
---@field is_unlocated? boolean Its `label` is a whole name that is not directly under that.
---@field zone_to_make? string
---@field may_be_invalid? boolean

---@class idnbundle.ImportRows
---@field stage idnbundle.Stage
---@field total integer
---@field private now string
---@field private options idnbundle.ImportOptions
local Rows = {}
Rows.__index = Rows

local are_known_statuses = memoize(epp_status.are_known)

local NONE = {}
local MAX_ROWS_OF_NAME = 1000

-- Tables are sorted into the order in which they are read, since reading a large file at random is slow.
local PREPARE = {
  "CREATE TABLE repeats (identity TEXT PRIMARY KEY) WITHOUT ROWID",
  "INSERT INTO repeats SELECT identity FROM names GROUP BY identity HAVING count(*) > 1",
  "CREATE INDEX variants_by_original ON variants (original)",
  "CREATE INDEX addresses_by_host ON addresses (host, line, address, given_by)",
  [[CREATE TABLE hosts AS SELECT min(line) AS line, host, group_concat(address, ' ') AS addresses
    FROM (SELECT min(line) AS line, host, address FROM addresses GROUP BY host, address ORDER BY host, min(line))
    GROUP BY host ORDER BY min(line)]],
}

-- Members follow every primary. A name with no date counts as registered now.
local PUT_IN_ORDER = [[
  CREATE TABLE turns AS SELECT rowid AS number, line, name, holder, registrar, languages, created, original, statuses,
    ns, ds, active, moved, problem, CASE WHEN problem IS NULL AND identity IN repeats THEN identity END AS repeated
  FROM names ORDER BY original IS NOT NULL, coalesce(created, ?), rowid]]

--- Call it once for a stage.
---@param stage idnbundle.Stage
---@param now string
---@param options idnbundle.ImportOptions
---@return idnbundle.ImportRows
function Rows.new(stage, now, options)
  for _, sql in ipairs(PREPARE) do
    stage:query(sql)
  end
  stage:query(PUT_IN_ORDER, now)
  stage:query(
    "CREATE INDEX repeated_turns ON turns (repeated, holder, number) WHERE repeated IS NOT NULL"
  )
  return setmetatable(
    { stage = stage, total = stage:count("turns"), now = now, options = options },
    Rows
  )
end

--- Many rows have the same servers or languages. The result must not be changed.
---@type fun(text: string): string[]
local distinct_lines = memoize(function(text)
  local list, seen = {}, {}
  for item in text:gmatch("[^\n]+") do
    if not seen[item] then
      list[#list + 1], seen[item] = item, true
    end
  end
  return list
end)

---@private
---@param staged idnbundle.StagedName|{ number: integer }
---@return idnbundle.ImportRow
function Rows:decode(staged)
  ---@type idnbundle.ImportRow
  local row = {
    line = staged.line,
    source = self,
    number = staged.number,
    label = staged.name,
    holder = staged.holder or self.options.holder,
    registrar = staged.registrar,
    languages = self.options.languages,
    created = staged.created or self.now,
    ns = staged.ns and distinct_lines(staged.ns),
    ds = staged.ds and codecs.split_lines(staged.ds),
    moved = staged.moved and codecs.split_lines(staged.moved),
    active = staged.active and distinct_lines(staged.active),
    primary = staged.original,
    problem = staged.problem,
  }
  if staged.languages then
    row.languages = distinct_lines(staged.languages)
  end
  if self.stage.kind then
    row.label, row.is_whole = read.whole_name(staged.name), true
    row.primary = staged.original and read.whole_name(staged.original)
    row.variants = self.stage:query(
      "SELECT name, state FROM variants WHERE original = ? AND problem IS NULL",
      staged.name
    )
  end
  if staged.statuses then
    row.holds, row.locks = epp_status.read(staged.statuses, (row.ns or NONE)[1] ~= nil)
    if not are_known_statuses(staged.statuses) then
      local message = "the status %s is not known; write one of EPP's, such as ok or serverHold"
      row.problem = row.problem or message:format(fields.quote(staged.statuses))
    end
  end
  -- By the year, so that neither a time zone nor a slow clock refuses a row.
  if row.created > self.now and row.created:sub(1, 4) - self.now:sub(1, 4) > 1 then
    row.problem = row.problem or ("the date %s is in the future"):format(fields.quote(row.created))
  elseif not row.holder then
    row.problem = row.problem or "the holder is missing"
  end
  return row
end

--- The fields in which the rows of one name must agree. The rest add up.
local SINGLE_FIELDS =
  { "registrar", "languages", "created", "moved", "active", "primary", "holds", "locks" }

---@param a idnbundle.ImportRow
---@param b idnbundle.ImportRow
---@return string? field
local function find_disagreement(a, b)
  for _, field in ipairs(SINGLE_FIELDS) do
    if not arguments.are_equal(a[field], b[field]) then
      return field
    end
  end
  return nil
end

--- An export may have a row for each name server of a name, or for each address or DS record. Repeats are dropped later,
--- by their values.
---@param row idnbundle.ImportRow
---@param more idnbundle.ImportRow
local function add_records(row, more)
  row.ns, row.merged = arguments.joined(row.ns or NONE, more.ns or NONE), row.merged or {}
  row.merged[more.number] = true
  for label, records in pairs(more.ds or NONE) do
    row.ds = row.ds or {}
    row.ds[label] = arguments.joined(row.ds[label] or NONE, records)
  end
end

--- The first row of a name and a holder takes the records of the others, which then stand or fall with it.
---@private
---@param staged table One of several rows of its name.
---@return idnbundle.ImportRow
function Rows:decode_repeated(staged)
  local sql = "SELECT * FROM turns WHERE repeated = ? AND holder IS ? ORDER BY number LIMIT ?"
  local row, first =
    self:decode(staged), self.stage:query(sql, staged.repeated, staged.holder, 1)[1]
  if first.number ~= staged.number then
    local field = find_disagreement(self:decode(first), row)
    if field and not row.problem then
      row.problem = ("line %d has the same name, but differs in its %s"):format(first.line, field)
    end
    row.first_line = first.line
    return row
  end
  for index, other in
    ipairs(self.stage:query(sql, staged.repeated, staged.holder, MAX_ROWS_OF_NAME + 1))
  do
    local more = self:decode(other)
    if index > MAX_ROWS_OF_NAME then
      row.problem = ("the name has over %d rows"):format(MAX_ROWS_OF_NAME)
    elseif index > 1 and not more.problem and not find_disagreement(row, more) then
      add_records(row, more)
    end
  end
  return row
end

--- The rows that follow a turn, up to a page of them.
---@param turn integer
---@return idnbundle.ImportRow[]
function Rows:after(turn)
  local page =
    self.stage:query("SELECT * FROM turns WHERE rowid > ? ORDER BY rowid LIMIT ?", turn, paged.SIZE)
  for index, staged in ipairs(page) do
    if staged.repeated then
      page[index] = self:decode_repeated(staged)
    else
      page[index] = self:decode(staged)
    end
  end
  return page
end

--- The addresses that the file gives a host, for a row that has it as a name server.
---@param row idnbundle.ImportRow
---@param host string
---@return string[]? addresses Nil if there are none.
function Rows:addresses_of(row, host)
  local addresses = {}
  for _, given in
    ipairs(
      self.stage:query(
        "SELECT address, given_by FROM addresses WHERE host = ? ORDER BY line, rowid",
        host
      )
    )
  do
    if
      not given.given_by
      or given.given_by == row.number
      or (row.merged or NONE)[given.given_by]
    then
      addresses[#addresses + 1] = given.address
    end
  end
  return addresses[1] and addresses
end

return Rows
