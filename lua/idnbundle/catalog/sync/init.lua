--- Brings a catalog's mirror up to date with IANA's index. Each table is kept as soon as it has come and
--- has loaded, so a run that is stopped loses little. The catalog changes only at the end, in one step.
local Downloader = require "idnbundle.catalog.sync.download"
local arguments = require "idnbundle.base.arguments"
local changes = require "idnbundle.catalog.changes"
local core = require "idnbundle.core"
local encoding = require "idnbundle.text.encoding"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local files = require "idnbundle.base.files"
local folder = require "idnbundle.table.folder"
local html = require "idnbundle.text.html"
local mirror = require "idnbundle.catalog.mirror"
local read_index = require "idnbundle.catalog.sync.iana_index"
local sharing = require "idnbundle.table.sharing"

local IANA_INDEX = "https://www.iana.org/domains/idn-tables"
local DEFAULT_DEADLINE = 60

--- An index that would drop most of a mirror with this many rows is more likely broken than true.
local MANY_ROWS = 200

---@class idnbundle.SyncOptions
---@field only? string[] TLDs. The others stay as they are.
---@field from? string The URL of the index.
---@field deadline? number Seconds for each request.
---@field force? boolean Believe an index that drops most tables.
---@field progress? fun(done: integer, total: integer, wait?: number) With the seconds of a pause that begins.

---@class idnbundle.SyncReport
---@field listed { rows: integer, origins: integer, files: integer } What the index has.
---@field fetched integer Files.
---@field changes idnbundle.CatalogChange[]
---@field problems { message: string, origin?: string, warning?: boolean }[]

---@class idnbundle.IndexRow
---@field file? string Its name in the mirror.

---@class idnbundle.Sync
---@field catalog string
---@field scratch string A folder for this run alone.
---@field options idnbundle.SyncOptions
---@field downloader idnbundle.Downloader
---@field report idnbundle.SyncReport
---@field is_stored table<string, true> By name in the mirror.
---@field loads table<string, true> By the digest of a body.
---@field done integer
---@field total integer
local Sync = {}
Sync.__index = Sync

---@param path string
local function make_folder(path)
  local made, reason = core.make_folder(path, true)
  files.expect_written(path, made or core.file_facts(path) == "folder" or nil, reason)
end

--- Removes a scratch folder, which has only files.
---@param path string
local function remove_folder(path)
  for _, entry in ipairs(core.list_folder(path) or {}) do
    os.remove(path .. "/" .. entry)
  end
  os.remove(path)
end

---@param row { origin?: string, tag?: string }
---@return string
local function subject_of(row)
  return row.origin .. " " .. row.tag:lower()
end

---@param wait number?
function Sync:show_progress(wait)
  if self.options.progress then
    self.options.progress(self.done, self.total, wait)
  end
end

---@param message string
---@param origin string?
---@param is_warning boolean?
function Sync:complain(message, origin, is_warning)
  table.insert(self.report.problems, { message = message, origin = origin, warning = is_warning })
end

--- Names each row's file in the mirror. A table that is published again under its old link has a new date,
--- and so a new name.
---@param rows idnbundle.IndexRow[]
---@return { rows: integer, origins: integer, files: integer }
local function name_files(rows)
  local first_date, has_origin = {}, {}
  for _, row in ipairs(rows) do
    if not row.problem then
      has_origin[row.origin] = true
      if not first_date[row.path] or row.date < first_date[row.path] then
        first_date[row.path] = row.date
      end
    end
  end
  for _, row in ipairs(rows) do
    if not row.problem then
      row.file = core.sha256(row.path .. first_date[row.path]):sub(1, 8) .. "_" .. row.file_name
    end
  end
  return {
    rows = #rows,
    origins = #arguments.sorted_keys(has_origin),
    files = #arguments.sorted_keys(first_date),
  }
end

---@return idnbundle.IndexRow[]
function Sync:fetch_index()
  local page, problem = self.downloader:fetch(self.options.from or IANA_INDEX)
  if not page then
    failure.raise("cannot_fetch", problem --[[@as string]])
  end
  ---@cast page -nil
  local rows = read_index(page.body, page.url)
  self.report.listed = name_files(rows)
  return rows
end

--- The TLDs that this run is about; nil for all.
---@param listed idnbundle.IndexRow[]
---@param old idnbundle.MirrorRow[]
---@return table<string, true>?
function Sync:chosen_origins(listed, old)
  if not (self.options.only and self.options.only[1]) then
    return nil
  end
  local is_known, is_chosen = {}, {}
  for _, rows in ipairs({ listed, old }) do
    for _, row in ipairs(rows) do
      is_known[row.origin or ""] = true
    end
  end
  for _, text in ipairs(self.options.only) do
    local origin = fields.origin((text:gsub("^%.(.)", "%1")))
    if not is_known[origin] then
      self:complain(("the index has no table for %s"):format(fields.quote(text)), origin)
    end
    is_chosen[origin] = true
  end
  return is_chosen
end

--- Raises a failure unless a file is a table. A page about maintenance may well have something in it that
--- reads as a code point, so a web page must have been promised.
---@param bytes string
---@param row idnbundle.IndexRow
function Sync:expect_table(bytes, row)
  local url = row.url --[[@as string]]
  local text = failure.catch(encoding.decode, bytes) or ""
  local is_page = html.is_page(text) and not text:find("<lgr", 1, true)
  if is_page and not row.file:lower():find("%.x?html?$") then
    failure.raise("bad_table", url .. ": the server sent a web page in place of the table")
  end
  local parts, whole = sharing.split(bytes, url, {})
  if not self.loads[parts.body] then
    local entries = sharing.compile(bytes, parts, url, {}, whole).entries
    if entries == 0 or is_page and not text:find("[Uu]%+%x%x%x%x") and entries < 10 then
      failure.raise("bad_table", url .. ": what the server sent has no table in it")
    end
    self.loads[parts.body] = true
  end
end

--- Puts a row's file into the mirror, or says why not.
---@param row idnbundle.IndexRow
---@return string? problem
function Sync:fetch_table(row)
  local response, problem = self.downloader:fetch(row.url)
  if not response then
    return problem
  end
  local _, caught = failure.catch(self.expect_table, self, response.body, row)
  if caught and failure.is_breakdown(caught) then
    failure.throw(caught)
  elseif caught then
    return caught.message
  end
  local draft = self.scratch .. "/" .. row.file
  files.write(draft, response.body)
  mirror.put(draft, mirror.path(self.catalog, "tables/" .. row.file))
  self.is_stored[row.file], self.report.fetched = true, self.report.fetched + 1
  return nil
end

--- Gets the files of some rows that the mirror lacks.
---@param rows idnbundle.IndexRow[]
function Sync:fetch_tables(rows)
  local wanted, is_asked = {}, {}
  for _, row in ipairs(rows) do
    if not (self.is_stored[row.file] or is_asked[row.file]) then
      is_asked[row.file] = true
      if folder.has_table_ending(row.file_name) then
        wanted[#wanted + 1] = row
      else
        self:complain(row.url .. " is not in a format that can be read", row.origin, true)
      end
    end
  end
  self.total = #wanted
  self:show_progress()
  for _, row in ipairs(wanted) do
    local problem = self:fetch_table(row)
    if problem then
      self:complain(problem, row.origin)
    end
    self.done = self.done + 1
    self:show_progress()
  end
end

--- The sound rows of the chosen TLDs, the latest of each tag; and the rows of the mirror that must stay
--- whatever the index lacks.
---@param listed idnbundle.IndexRow[]
---@param old idnbundle.MirrorRow[]
---@return idnbundle.IndexRow[] wanted
---@return table<string, idnbundle.MirrorRow> staying By subject.
function Sync:plan(listed, old)
  local is_chosen = self:chosen_origins(listed, old)
  local wanted, place_of, is_unsure = {}, {}, {}
  for _, row in ipairs(listed) do
    local is_wanted = not is_chosen or is_chosen[row.origin]
    if row.problem then -- which may be about any table of its TLD; or if it names none, of any TLD
      is_unsure[row.origin or folder.ALL] = true
      if is_wanted or not row.origin then
        self:complain(row.problem, row.origin)
      end
    elseif is_wanted then
      local place = place_of[subject_of(row)] or #wanted + 1
      if
        not wanted[place] or folder.supersedes(row --[[@as idnbundle.TableFile]], wanted[place])
      then
        wanted[place], place_of[subject_of(row)] = row, place
      end
    end
  end
  local staying, dropped = {}, 0
  for _, row in ipairs(old) do
    local is_left_alone = is_chosen and not is_chosen[row.origin]
    if
      is_left_alone
      or is_unsure[row.origin]
      or is_unsure[folder.ALL]
      or place_of[subject_of(row)]
    then
      staying[subject_of(row)] = row
    else
      dropped = dropped + 1
    end
  end
  if #old >= MANY_ROWS and dropped > #old / 2 and not self.options.force then
    local message = "the index lacks %d of the catalog's %d tables; if that is right, give --force"
    failure.raise("bad_index", message:format(dropped, #old))
  end
  return wanted, staying
end

--- A file is read only if its name and its version do not show whether it has changed.
---@param rows idnbundle.MirrorRow[]
---@param others idnbundle.MirrorRow[]
---@return table<string, idnbundle.TldContents>
function Sync:contents(rows, others)
  local contents, other_of = {}, {}
  for _, row in ipairs(others) do
    other_of[subject_of(row)] = row
  end
  for _, row in ipairs(rows) do
    local other, entry = other_of[subject_of(row)], { tag = row.tag, version = row.version }
    if other and other.version == row.version and other.file ~= row.file then
      local path = mirror.path(self.catalog, "tables/" .. row.file)
      entry.digest = core.sha256(failure.catch(files.read, path, core.limits.table_bytes) or "")
    end
    contents[row.origin] = contents[row.origin] or { tables = {} }
    contents[row.origin].tables[row.tag:lower()] = entry
  end
  return contents
end

--- A program that opened the catalog before this run may still read the old files, so those stay until the next.
--- So do those that an unfinished run has fetched.
---@param keepers { file?: string }[][]
function Sync:remove_unused(keepers)
  local is_unused = arguments.merge(self.is_stored)
  for _, rows in ipairs(keepers) do
    for _, row in ipairs(rows) do
      is_unused[row.file or ""] = nil
    end
  end
  for file in pairs(is_unused) do
    os.remove(mirror.path(self.catalog, "tables/" .. file))
  end
end

---@return idnbundle.SyncReport
function Sync:run()
  for _, file in ipairs(core.list_folder(mirror.path(self.catalog, "tables")) or {}) do
    self.is_stored[file] = true
  end
  local old, listed = mirror.read(self.catalog), self:fetch_index()
  local wanted, by_subject = self:plan(listed, old)
  self:fetch_tables(wanted)
  for _, row in ipairs(wanted) do
    if self.is_stored[row.file] then
      by_subject[subject_of(row)] =
        { origin = row.origin, tag = row.tag, version = row.version, file = row.file }
    end
  end
  local new = {}
  for index, subject in ipairs(arguments.sorted_keys(by_subject)) do
    new[index] = by_subject[subject]
  end
  self.report.changes = changes.between(self:contents(old, new), self:contents(new, old))
  if not arguments.are_equal(old, new) then
    mirror.write(self.catalog, new, self.scratch .. "/index.csv")
  end
  self:remove_unused({ old, listed })
  return self.report
end

---@param catalog string
---@param options idnbundle.SyncOptions
---@return idnbundle.SyncReport
local function sync_alone(catalog, options)
  -- The curl of a run that was killed may still be writing, so no folder is used twice.
  local incoming = mirror.path(catalog, "incoming")
  for _, entry in ipairs(core.list_folder(incoming) or {}) do
    remove_folder(incoming .. "/" .. entry)
  end
  local self = setmetatable({
    catalog = catalog,
    scratch = incoming .. "/" .. core.random_token():sub(1, 8),
    options = options,
    report = { fetched = 0, problems = {} },
    is_stored = {},
    loads = {},
    done = 0,
    total = 0,
  }, Sync)
  self.downloader = Downloader.new(options.deadline or DEFAULT_DEADLINE, function(wait)
    self:show_progress(wait)
  end)
  for _, path in ipairs({ mirror.path(catalog, "tables"), incoming, self.scratch }) do
    make_folder(path)
  end
  return failure.finally(function()
    return self:run()
  end, function()
    self.downloader:close()
    remove_folder(self.scratch)
  end)
end

local OPTIONS = {
  only = "strings",
  from = "string",
  deadline = "number",
  force = "boolean",
  progress = "function",
}

---@type fun(path: string, options?: idnbundle.SyncOptions): idnbundle.SyncReport?, string?, idnbundle.Detail?
return failure.returning(function(path, options)
  arguments.expect(path, "string", "a folder")
  options = arguments.options(options, OPTIONS)
  if options.from and not options.from:lower():find("^https?://[^%c/][^%c]*$") then
    failure.raise("bad_field", "the index's URL must start with https:// or http://")
  elseif options.deadline and not (options.deadline > 0 and options.deadline < 2 ^ 31) then
    failure.raise("bad_number", "the deadline must be a number of seconds above 0")
  end
  make_folder(path)
  path = core.absolute_path(path) or path
  make_folder(mirror.path(path))
  local lock, reason = core.lock_file(mirror.path(path, "lock"))
  if lock == false then
    failure.raise("sync_under_way", ("another sync of %s is under way"):format(path))
  end
  files.expect_written(mirror.path(path, "lock"), lock, reason)
  return failure.finally(function()
    return sync_alone(path, options)
  end, function()
    lock:release()
  end)
end)
