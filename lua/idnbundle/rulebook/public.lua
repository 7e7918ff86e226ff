--- A rulebook as callers get it, from `idn.rulebook`, a catalog or a zone. docs/lua/rulebooks.md describes it.
local Family = require "idnbundle.rulebook.family"
local Given = require "idnbundle.rulebook.given"
local Languages = require "idnbundle.table.languages"
local List = require "idnbundle.rulebook.list"
local Relations = require "idnbundle.variants.relations"
local Rulebook = require "idnbundle.rulebook"
local arguments = require "idnbundle.base.arguments"
local decision = require "idnbundle.rulebook.decision"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local policy = require "idnbundle.policy"
local rows = require "idnbundle.rulebook.rows"

local rulebooks = {}

---@class idnbundle.PublicRulebook
---@field origin string
---@field family string[]
---@field languages string[]
---@field digest string
---@field package book idnbundle.Rulebook
local Public = {}
Public.__index = Public

rulebooks.DECIDE_OPTIONS = {
  action = { register = true, activate = true, deactivate = true, transfer = true, delete = true },
  holder = "any",
  registrar = "any",
  languages = "strings",
  data = "data",
  override = "boolean",
  time = "string",
  digest = "string",
  to_holder = "any",
  to_registrar = "any",
  related = "boolean",
  alone = "boolean",
}

---@type fun(self, label: string, options?: idnbundle.DecideOptions, rows?: table[]): idnbundle.Decision?, string?, idnbundle.Detail?
Public.decide = meter.public(function(self, label, options, given_rows)
  arguments.expect(label, "string", "a label")
  if given_rows ~= nil then
    arguments.expect(given_rows, "list", "the rows")
  end
  return decision(
    self.book,
    label,
    arguments.options(options, rulebooks.DECIDE_OPTIONS),
    given_rows
  )
end)

---@type fun(self, text: string): string?, string?, idnbundle.Detail?
Public.key = failure.returning(function(self, text)
  arguments.expect(text, "string", "a name")
  local _, label = self.book.family:locate(text)
  return (self.book:key(label))
end)

--- The keys of one row, as a decision would write them.
---@type fun(self, row: { label: string, active?: string|string[], member_of?: string }): string[]?, string?, idnbundle.Detail?
Public.keys = failure.returning(function(self, row)
  arguments.expect(row, "table", "a row")
  arguments.expect(row.label, "string", "its label")
  local book, label = self.book.family:locate(row.label)
  local keys = rows.read_labels(row, book or self.book, label).keys
  table.sort(keys)
  return keys
end)

--- Raises a failure.
---@param book idnbundle.Rulebook
---@return idnbundle.PublicRulebook
function rulebooks.of(book)
  return setmetatable({
    origin = book.origin,
    family = book.family:origins(),
    languages = book:language_tags(),
    digest = book.family.relations:digest(),
    book = book,
  }, Public)
end

local PARTS = {
  origin = "string",
  tables = "table",
  guards = "table",
  policy = "any",
  withheld = "table",
  lists = "table",
  default_languages = "strings",
  protocol = name.OPTIONS.protocol,
  ascii = "boolean",
}

---@param parts table
---@param origin string
---@param flags integer
---@return idnbundle.GivenList[]
local function read_lists(parts, origin, flags)
  local lists = {}
  for _, part in ipairs({ "withheld", "lists" }) do
    local by_name = parts[part] or {}
    for list_name in pairs(by_name) do
      if type(list_name) ~= "string" then
        failure.misuse(
          ('%s must have its lists by name, as in { reserved = { "nic" } }'):format(part)
        )
      end
    end
    for _, list_name in ipairs(arguments.sorted_keys(by_name)) do
      lists[#lists + 1] = {
        name = List.check_name(list_name),
        is_withheld = part == "withheld",
        list = List.of(by_name[list_name], origin, flags),
      }
    end
  end
  return lists
end

---@param given table
---@return table<string, idnbundle.Table>
local function read_tables(given)
  local languages, by_tag, is_taken = Languages.new(given), {}, {}
  for index, tag in ipairs(languages.tags) do
    if is_taken[tag:lower()] then
      failure.misuse(("two tables have the tag %s; give them by tag"):format(tag))
    end
    by_tag[tag], is_taken[tag:lower()] = languages.tables[index]:with_language(tag), true
  end
  return by_tag
end

---@type fun(parts: table): idnbundle.PublicRulebook?, string?, idnbundle.Detail?
rulebooks.new = failure.returning(function(parts)
  parts = arguments.options(parts, PARTS)
  local origin, flags = fields.origin(parts.origin), name.flags(parts)
  local by_tag, chosen, takes_ascii = read_tables(parts.tables or {}), policy.default(), parts.ascii
  if parts.policy ~= nil then
    chosen = policy.compile(parts.policy)
  end
  if takes_ascii == nil then
    takes_ascii = next(by_tag) == nil
  elseif not takes_ascii then
    chosen = policy.join({ chosen, policy.compile("idn-only") })
  end
  local book = Rulebook.new(Given.new({
    origin = origin,
    tables = by_tag,
    guards = Languages.new(parts.guards or {}).tables,
    policy = chosen,
    lists = read_lists(parts, origin, flags),
    default_languages = arguments.merge(parts.default_languages or {}),
    flags = flags,
    takes_ascii = takes_ascii,
  }))
  book:choose(book.source.default_languages)
  Family.new({ book }, Relations.of(Family.tables_to_compare({ book }), flags))
  return rulebooks.of(book)
end)

return rulebooks
