--- Finds a catalog's *listings*, one for each TLD, from the names of its files, its manifest and its
--- mirror's list. It opens no other file. Raises its failures.
local Problems = require "idnbundle.catalog.problems"
local arguments = require "idnbundle.base.arguments"
local epp = require "idnbundle.catalog.epp"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local folder = require "idnbundle.table.folder"
local manifest = require "idnbundle.catalog.manifest"
local mirror = require "idnbundle.catalog.mirror"
local name = require "idnbundle.label.name"
local strays = require "idnbundle.catalog.strays"

---@class idnbundle.Listing
---@field origin string
---@field files idnbundle.CatalogFile[] Its tables.
---@field rule_paths string[] Its policies and its folders of guards and lists, those of `_all` first.
---@field settings idnbundle.ManifestSettings
---@field own? idnbundle.ManifestSettings Its presets without those of `_all`, if that has anything.
---@field stated_on table<string, integer> The manifest's line for each of those.
---@field flags integer Of IDNA.
---@field family idnbundle.Listing[] In order of origin, with itself.
---@field origins_below? table<string, string> This and the next are as in a rulebook's source.
---@field cannot_order? table<string, true>
---@field problems idnbundle.Problem[]
---@field fault? idnbundle.Problem One of those, for which its rules are not known. It then sells no name.
---@field package rows idnbundle.ManifestRow[]
---@field package is_resolved? boolean|"under way"

---@class idnbundle.ListingReader
---@field listings table<string, idnbundle.Listing>
---@field all idnbundle.Listing What stands under `_all`.
---@field problems idnbundle.Problems
---@field manifest_path string
local Reader = {}
Reader.__index = Reader

---@param origin string
---@return idnbundle.Listing
local function new_listing(origin)
  local listing = {
    origin = origin,
    files = {},
    rule_paths = {},
    settings = {},
    stated_on = {},
    problems = {},
    rows = {},
  }
  listing.family = { listing }
  return listing
end

---@param origin string
---@return idnbundle.Listing
function Reader:listing(origin)
  if origin == folder.ALL then
    return self.all
  elseif not self.listings[origin] then
    self.listings[origin] = new_listing(origin)
  end
  return self.listings[origin]
end

--- A row that was meant to restrict a TLD, and cannot, closes it. If it does not say which, it closes them all.
---@param origin string?
---@param line integer
---@param message string
---@param has_rules boolean?
function Reader:complain(origin, line, message, has_rules)
  local problem = self.problems:note_line(self.manifest_path, line, message, { origin = origin })
  if not origin or origin == folder.ALL then
    table.insert(self.problems.general, problem)
  elseif self.listings[origin] or has_rules then
    table.insert(self:listing(origin).problems, problem)
  end
  if has_rules then
    local listing = self:listing(origin or folder.ALL)
    listing.fault = listing.fault or problem
  end
end

--- Rules that no TLD gets may be meant for any.
---@param problem idnbundle.Problem
function Reader:close_all(problem)
  self.all.fault = self.all.fault or problem
  table.insert(self.problems.general, problem)
end

--- A link to a TLD's folder that leads nowhere closes the TLD, as a folder that cannot be read does.
---@param path string Of the catalog.
---@param misnamed idnbundle.Problem[]
function Reader:mind_lost_rules(path, misnamed)
  for _, problem in ipairs(misnamed) do
    local origin = strays.lost_folder(path, problem.file)
    if origin and (origin == folder.ALL or self.listings[origin]) then
      problem.message = problem.file .. ": the link leads nowhere"
      self:listing(origin).fault = problem
      table.insert(self.problems.general, problem)
    elseif strays.is_stray(problem.file) then
      self:close_all(problem)
    end
  end
  for _, entry in ipairs(strays.RULE_FOLDERS) do
    if self.listings[entry] then
      local place = path .. "/" .. entry
      local message = ("%s: this belongs in a TLD's folder, or in %s"):format(place, folder.ALL)
      self:close_all(self.problems:note(place, failure.new("bad_rules", message)))
    end
  end
end

--- Takes what a row says of its whole TLD.
---@param row idnbundle.ManifestRow
function Reader:take_settings(row)
  local listing = self:listing(row.origin)
  for _, field in ipairs(arguments.sorted_keys(row.settings)) do
    local value, earlier = row.settings[field], listing.settings[field]
    if not (row.tag and manifest.TABLE_SETTINGS[field]) then
      if earlier ~= nil and not arguments.are_equal(earlier, value) then
        local message = ("line %d gives another %s"):format(listing.stated_on[field], field)
        self:complain(row.origin, row.line, message, not manifest.ORDER_SETTINGS[field])
        if field == "extension" then
          value = epp.IN_DOUBT
        end
      end
      listing.settings[field], listing.stated_on[field] = value, row.line
    end
  end
end

--- What may be a title is a row all the same if it names a TLD that has files.
---@param rows idnbundle.ManifestRow[]
---@return idnbundle.ManifestRow[]
function Reader:without_titles(rows)
  local kept = {}
  for _, row in ipairs(rows) do
    if not row.may_be_title or self.listings[row.origin] or row.origin == folder.ALL then
      kept[#kept + 1] = row
    end
  end
  return kept
end

function Reader:read_manifest()
  local path = self.manifest_path
  local read, unreadable = failure.catch(manifest.read, path)
  if unreadable then
    self:close_all(self.problems:note(path, failure.at(unreadable, path)))
    return
  end
  for _, warning in ipairs(read.warnings) do
    local problem = self.problems:note_line(path, warning.line, warning.message, { warning = true })
    table.insert(self.problems.general, problem)
  end
  local rows = self:without_titles(read.rows)
  for _, row in ipairs(rows) do
    if not row.problem and (row.has_rules or not row.tag) then
      self:listing(row.origin)
    end
  end
  for _, row in ipairs(rows) do
    if row.problem then
      self:complain(row.origin, row.line, row.problem, row.has_rules)
      if row.origin and row.has_rules then -- it is closed, but its family must still see its names
        self:take_settings(row)
      end
    elseif self.listings[row.origin] or row.origin == folder.ALL then
      self:take_row(row)
    else
      self:complain(row.origin, row.line, Reader.no_such_table(row))
    end
  end
end

---@param row idnbundle.ManifestRow
function Reader:take_row(row)
  self:take_settings(row)
  if row.order_problem then
    self:complain(row.origin, row.line, row.order_problem)
  end
  if row.tag then
    table.insert(self:listing(row.origin).rows, row)
  end
end

---@param row idnbundle.ManifestRow
---@return string
function Reader.no_such_table(row)
  return ("there is no table for %s with the tag %s"):format(row.origin, row.tag)
end

--- Takes what a row says of one table.
---@param listing idnbundle.Listing
---@param row idnbundle.ManifestRow
---@return string? problem
local function apply_to_table(listing, row)
  local found = nil
  for _, file in ipairs(listing.files) do
    if file.tag:lower() == row.tag:lower() then
      found = file
    end
  end
  if not found then
    return Reader.no_such_table(row)
  end
  found.epp = row.epp or found.epp
  found.options = arguments.merge(
    found.options,
    { closure = row.settings.closure, columns = row.settings.columns }
  )
  return nil
end

--- Gives a listing those of another's tables whose tags it lacks.
---@param listing idnbundle.Listing
---@param other idnbundle.Listing
local function borrow_tables(listing, other)
  local has = {}
  for _, file in ipairs(listing.files) do
    has[file.tag:lower()] = true
  end
  for _, file in ipairs(other.files) do
    if not has[file.tag:lower()] then
      table.insert(listing.files, arguments.merge(file))
    end
  end
end

--- The listing that a setting names, if there is one.
---@param listing idnbundle.Listing
---@param field "same_as"|"variant_of"
---@return idnbundle.Listing?
function Reader:named_by(listing, field)
  local origin = listing.settings[field]
  if origin and not self.listings[origin] then
    local message = ("%s is %s, which is not in the catalog"):format(field, origin)
    self:complain(listing.origin, listing.stated_on[field], message, true)
  end
  return self.listings[origin]
end

--- Warns of tags that the TLD's registry would not take.
---@param listing idnbundle.Listing
function Reader:check_epp_tags(listing)
  local extension, wrong, lack = listing.settings.extension, {}, nil
  for _, file in ipairs(listing.files) do
    local found = epp.lack_of(extension, file.epp or file.tag)
    if found then
      wrong[#wrong + 1], lack = fields.quote(file.epp or file.tag), found
      listing.cannot_order = arguments.merge(listing.cannot_order or {}, { [file.tag] = true })
    end
  end
  if lack then
    local message = "the tags of %s should each be %s, for the extension %s; give an epp tag for %s"
    message = message:format(listing.origin, lack, extension, table.concat(wrong, ", "))
    local line = listing.stated_on.extension
    table.insert(
      listing.problems,
      self.problems:note_line(self.manifest_path, line, message, { warning = true })
    )
  end
end

--- Of two ids for one table, neither can be trusted.
---@param listing idnbundle.Listing
function Reader:check_epp_rows(listing)
  local row_of = {}
  for _, row in ipairs(listing.rows) do
    local earlier = row_of[row.tag:lower()]
    if row.epp and earlier and earlier.epp ~= row.epp then
      self:complain(listing.origin, row.line, ("line %d gives another epp"):format(earlier.line))
      listing.settings.extension = epp.IN_DOUBT
    elseif row.epp then
      row_of[row.tag:lower()] = row
    end
  end
end

--- Settles which tables a listing has, and how they are loaded.
---@param listing idnbundle.Listing
function Reader:resolve_tables(listing)
  if listing.is_resolved then
    return
  end
  listing.is_resolved = "under way"
  local source = self:named_by(listing, "same_as")
  if source and source.is_resolved == "under way" then
    self:complain(
      listing.origin,
      listing.stated_on.same_as,
      "same_as leads round in a circle",
      true
    )
  elseif source then
    self:resolve_tables(source)
    borrow_tables(listing, source)
    listing.fault = listing.fault or source.fault
  end
  borrow_tables(listing, self.all)
  local own = { closure = listing.settings.closure, columns = listing.settings.columns }
  if next(own) then
    for _, file in ipairs(listing.files) do
      file.options = arguments.merge(file.options, own)
    end
  end
  for _, row in ipairs(listing.rows) do
    local problem = apply_to_table(listing, row)
    if problem then
      self:complain(listing.origin, row.line, problem, row.has_rules)
    end
  end
  self:check_epp_rows(listing)
  listing.is_resolved = true
end

---@param listing idnbundle.Listing
function Reader:inherit_from_all(listing)
  local all, own = self.all, listing.settings
  if all.rule_paths[1] or next(all.settings) then
    listing.own = { policy = own.policy, min_length = own.min_length, ascii = own.ascii }
  end
  for field, value in pairs(all.settings) do
    if listing.settings[field] == nil then
      listing.settings[field], listing.stated_on[field] = value, all.stated_on[field]
    elseif field == "policy" then
      listing.settings.policy = value .. " " .. listing.settings.policy
    end
  end
  for index, path in ipairs(all.rule_paths) do
    table.insert(listing.rule_paths, index, path)
  end
  listing.flags = name.flags({ protocol = listing.settings.protocol })
  listing.fault = listing.fault or all.fault
end

---@param listing idnbundle.Listing
function Reader:join_family(listing)
  local other = self:named_by(listing, "variant_of")
  if other and other.flags ~= listing.flags then
    local message = ("%s has another protocol, and a family has only one"):format(other.origin)
    self:complain(listing.origin, listing.stated_on.variant_of, message, true)
  elseif other and other.family ~= listing.family then
    local family = other.family
    for _, member in ipairs(listing.family) do
      member.family = family
      table.insert(family, member)
    end
    table.sort(family, function(a, b)
      return a.origin < b.origin
    end)
  end
end

--- Tells each TLD that this one lies under, as com.tw does under tw.
---@param listing idnbundle.Listing
function Reader:tell_parents(listing)
  local label, rest = listing.origin:match("^([^.]+)%.(.+)$")
  while label do
    local parent = self.listings[rest]
    if parent then
      local origin = name.to_unicode(label .. "." .. rest) or label
      parent.origins_below = parent.origins_below or {}
      parent.origins_below[name.split(origin)[1]] = origin
    end
    label, rest = rest:match("^([^.]+)%.(.+)$")
  end
end

local NO_OPTIONS = {}

---@param path string
---@return table<string, idnbundle.Listing> By origin.
---@return idnbundle.Problems
return function(path)
  local found = folder.read_catalog(path, mirror.table_files(path))
  local self = setmetatable({
    listings = {},
    all = new_listing(folder.ALL),
    problems = Problems.new(found.problems, found.leftovers),
    manifest_path = path .. "/" .. folder.MANIFEST,
  }, Reader)
  for _, file in ipairs(found.files) do
    ---@cast file idnbundle.CatalogFile
    file.options = NO_OPTIONS
    table.insert(self:listing(file.origin).files, file)
  end
  for origin, paths in pairs(found.rule_paths) do
    self:listing(origin).rule_paths = paths
  end
  local misnamed = arguments.merge(found.problems)
  if strays.has_file(path, folder.MANIFEST) then
    self:read_manifest()
  end
  self:mind_lost_rules(path, misnamed)
  self:resolve_tables(self.all)
  local in_order = arguments.sorted_keys(self.listings)
  local steps = {
    Reader.inherit_from_all,
    Reader.resolve_tables,
    Reader.check_epp_tags,
    Reader.join_family,
    Reader.tell_parents,
  }
  for _, step in ipairs(steps) do
    for _, origin in ipairs(in_order) do
      step(self, self.listings[origin])
    end
  end
  return self.listings, self.problems
end
