--- Judges the names of an export under one catalog, each by itself. groups.lua compares them. Raises its failures.
local Groups = require "idnbundle.catalog.audit.groups"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local labels = require "idnbundle.catalog.audit.labels"
local memoize = require "idnbundle.base.memoize"
local name = require "idnbundle.label.name"
local name_cells = require "idnbundle.text.name_cells"
local refusals = require "idnbundle.rulebook.refusals"

---@class idnbundle.AuditFinding
---@field kind "invalid"|"unknown_origin"|"no_table"|"wrong_language"|"withheld"|"conflict"|"blocked_active"|"changed"
---@field line integer
---@field name string Whole, and in Unicode if it is valid.
---@field message string
---@field other? string

---@class idnbundle.Auditor
---@field findings idnbundle.AuditFinding[]
---@field private book_of fun(origin: string): idnbundle.Rulebook|false
---@field groups idnbundle.Groups
---@field options idnbundle.AuditOptions
local Auditor = {}
Auditor.__index = Auditor

local NONE = {}

---@type fun(cell: string): string[]
local words_of = memoize(name_cells.words)

---@param book_of fun(origin: string): idnbundle.Rulebook?
---@param options idnbundle.AuditOptions
---@return idnbundle.Auditor
function Auditor.new(book_of, options)
  local self = setmetatable({
    findings = {},
    book_of = memoize(function(origin)
      return book_of(origin) or false
    end),
    options = options,
  }, Auditor)
  self.groups = Groups.new(self)
  return self
end

--- The rulebook of a name, if the catalog has one; then the name's label, and its origin as it is written.
---@param text string
---@return idnbundle.Rulebook|false|nil
---@return string label
---@return string? origin
function Auditor:locate(text)
  local label, origin = core.first_label(text)
  if not origin or origin == "" then
    origin = self.options.origin
  end
  return origin and self.book_of(origin), label, origin
end

--- How findings name a row.
---@param text string
---@return string
function Auditor:name_of(text)
  local book, label = self:locate(text)
  local ulabel = book and core.prepare(label, book.flags + name.EXISTING)
  if book and ulabel then
    return name.whole(ulabel, book.origin)
  end
  return name.to_unicode(text) or text
end

---@param kind string
---@param row idnbundle.ExportRow
---@param message string
---@param other? string
function Auditor:find(kind, row, message, other)
  local finding = {
    kind = kind,
    line = row.line,
    name = self:name_of(row.name),
    message = message,
    other = other,
  }
  table.insert(self.findings, finding)
end

--- Why the languages that a row states do not accept its label, if they do not.
---@param book idnbundle.Rulebook
---@param ulabel string
---@param languages string[]
---@return string?
local function objection_of(book, ulabel, languages)
  for _, tag in ipairs(languages) do
    local revision = book:find_language(tag, ulabel)
    if revision and not revision.is_guard then
      local refusal = book.source:load_table(revision):refusal_of(ulabel, book.flags)
      if refusal then
        return refusal.message
      end
    elseif not book:needs_no_table(ulabel) then
      return "there is no table for the language " .. fields.quote(tag)
    end
  end
  return nil
end

---@private
---@param row idnbundle.ExportRow
---@param book idnbundle.Rulebook
---@param ulabel string
function Auditor:check_tables(row, book, ulabel)
  local objection = row.languages and objection_of(book, ulabel, words_of(row.languages))
  if row.languages and not objection then
    return
  elseif not book:has_table_for(ulabel) then
    self:find("no_table", row, book:offered():refusal_of(ulabel).message)
  elseif objection then
    local accepting = table.concat(book:offered():tags_allowing(ulabel), ", ")
    if accepting == "" then
      accepting = "plain ASCII, with no language"
    end
    self:find(
      "wrong_language",
      row,
      ("%s; it would be accepted as %s"):format(objection, accepting)
    )
  end
end

---@private
---@param row idnbundle.ExportRow
---@param book idnbundle.Rulebook
---@param ulabel string
---@param variants string[] Those that are in the DNS.
function Auditor:check_lists(row, book, ulabel, variants)
  for index = 0, #variants do
    local entry, list_name = book:find_withheld(variants[index] or ulabel)
    if entry then
      self:find("withheld", row, failure.objection(refusals.withheld, entry, list_name).message)
      return
    end
  end
end

---@private
---@param row idnbundle.ExportRow
---@param read idnbundle.Row
function Auditor:check_variants(row, read)
  local book, languages = read.book, {}
  for _, tag in ipairs(words_of(row.languages or "")) do
    local revision = book:find_language(tag, read.label)
    if revision and not revision.is_guard then
      languages[#languages + 1] = revision.language
    end
  end
  for _, language_table in ipairs(book:tables_of_existing(read.label, languages).tables) do
    for _, variant in ipairs(read.published) do
      if language_table:status_of(read.label, variant, false, book.flags) == "blocked" then
        self:find(
          "blocked_active",
          row,
          ("%s is in the DNS, but %s blocks it"):format(variant, language_table.title)
        )
      end
    end
  end
end

---@private
---@param row idnbundle.ExportRow
---@param origin string?
function Auditor:check_unlisted(row, origin)
  local ascii, message = name.to_ascii(row.name)
  if not ascii then
    self:find("invalid", row, message --[[@as string]])
  elseif origin then
    self:find(
      "unknown_origin",
      row,
      "the catalog has no TLD " .. (name.to_unicode(origin) or origin)
    )
  else
    self:find("unknown_origin", row, "it is a label alone, and no origin was given")
  end
end

---@param row idnbundle.ExportRow
---@param place integer
function Auditor:check(row, place)
  if row.problem then
    self:find("invalid", row, "the row cannot be read: " .. row.problem)
    return
  end
  local book, label, origin = self:locate(row.name)
  if not book then
    return self:check_unlisted(row, origin)
  end
  local ulabel, message = core.prepare(label, book.flags)
  local refusal = ulabel and book:origin_refusal(ulabel)
  if not ulabel or refusal then
    self:find("invalid", row, (refusal or { message = message }).message)
    ulabel = core.prepare(label, book.flags + name.EXISTING)
    if ulabel and not (refusal and refusal.reason == "name_too_long") then
      self.groups:note_key(book, ulabel, place)
    end
    return
  end
  self:check_tables(row, book, ulabel)
  self.groups:note_key(book, ulabel, place)
  local variants = NONE
  if row.active and row.active ~= row.name and row.active ~= ulabel or row.primary or row.moved then
    local read, caught = failure.catch(labels.of_row, row, book, ulabel)
    if caught then
      self:find("invalid", row, "a label in its row is not valid: " .. caught.message)
      return
    end
    variants = read.published or NONE
    for _, other in
      ipairs(arguments.joined(arguments.joined(variants, read.moved or NONE), { read.primary }))
    do
      self.groups:note_key(book, other, place)
    end
    if variants[1] then
      self:check_variants(row, read)
    end
  end
  if book.withholds then
    self:check_lists(row, book, ulabel, variants)
  end
end

return Auditor
