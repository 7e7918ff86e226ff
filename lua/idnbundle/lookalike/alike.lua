--- The labels that could be taken for one name, under any number of TLDs: those with its skeleton, and those that some table
--- makes its variants. One request has one of these, and works out each table's part once. Raises its failures.
local failure = require "idnbundle.base.failure"
local memoize = require "idnbundle.base.memoize"
local meter = require "idnbundle.base.meter"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

--- What one table accepts of them, without the name itself.
---@class idnbundle.AlikeInTable
---@field all idnbundle.Set
---@field close idnbundle.Set The variants, and those with the same skeleton at the level `unicode`.

---@class idnbundle.Alike
---@field label string
---@field is_unsure? true The meter ran out, so some variants may be missing.
---@field private level idnbundle.Level?
---@field private relating idnbundle.Table[]
local Alike = {}
Alike.__index = Alike

---@type fun(rows: string): idnbundle.Table
local parse = memoize(function(rows)
  return (failure.check(tables.parse(rows)))
end)

local PLAIN_ASCII = "U+002D\nU+0030..U+0039\nU+0061..U+007A\n"

---@param label string
---@param level idnbundle.Level?
---@param relating idnbundle.Table[] The tables whose variants count.
---@return idnbundle.Alike
function Alike.new(label, level, relating)
  return setmetatable({ label = label, level = level, relating = relating }, Alike)
end

---@private
---@param book idnbundle.Rulebook
---@return idnbundle.Set
function Alike:find_variants(book)
  local ulabel, found = book:prepare(self.label), {}
  local _, ran_out = meter.try(function()
    for _, language_table in ipairs(self.relating) do
      if language_table:allows(ulabel, book.flags) then
        found[#found + 1] = language_table:compute_bundle(ulabel, "", book.flags):all()
      end
    end
  end)
  if ran_out then
    self.is_unsure = true
  end
  return set.union(found)
end

--- Its variants by any of the tables, as a TLD's version of IDNA has them.
---@param book idnbundle.Rulebook
---@return idnbundle.Set
function Alike:variants(book)
  return meter.once(self, book.flags, self.find_variants, self, book)
end

---@private
---@param language_table idnbundle.Table
---@param book idnbundle.Rulebook
---@return idnbundle.AlikeInTable
function Alike:find_in(language_table, book)
  local ulabel = book:prepare(self.label)
  local only = book:only(ulabel)
  local variants = failure.check(language_table:compute_accepted(self:variants(book)))
  local close = variants + language_table:compute_lookalikes(ulabel, "unicode", book.flags) - only
  if self.level == "unicode" then
    return { all = close, close = close }
  end
  local loose = language_table:compute_lookalikes(ulabel, "loose", book.flags) - only
  return { all = close + loose, close = close }
end

--- For each table of a TLD, and for plain ASCII if it takes that.
---@param book idnbundle.Rulebook
---@return idnbundle.AlikeInTable[]
function Alike:under(book)
  local accepting, found = book:current_tables(), {}
  if book.source.takes_ascii then
    accepting[#accepting + 1] = parse(PLAIN_ASCII)
  end
  for index, language_table in ipairs(accepting) do
    local key = ("alike %d %s %s"):format(book.flags, self.level or "loose", self.label)
    found[index] = language_table:compute_once(key, self.find_in, self, language_table, book)
  end
  return found
end

return Alike
