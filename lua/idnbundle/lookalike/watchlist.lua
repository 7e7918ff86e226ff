--- A *watch list* is some names, filed by their skeletons, so that the time to match a label does not depend on their number.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local lookalike = require "idnbundle.lookalike"
local name = require "idnbundle.label.name"
local set = require "idnbundle.label.set"

local watchlists = {}

---@class idnbundle.Watchlist
---@field package level? idnbundle.Level
---@field package by_skeleton table<string, string|string[]> Most have one name.
---@field package label_of table<string, string> For the names that are not spelt as their labels.
local Watchlist = {}
Watchlist.__index = Watchlist

--- The label as a reader would see it, valid or not. A name that is being watched for may be any.
---@param label string
---@return string?
local function as_seen(label)
  return core.prepare(label) or core.map(label)
end

--- Of a whole name, the labels before its TLD.
---@param text string
---@return string[]
local function labels_of(text)
  local labels = name.split(text)
  if labels[2] then
    labels[#labels] = nil
  end
  return labels
end

---@param self idnbundle.Watchlist
---@param text string
---@param ulabel string
local function add(self, text, ulabel)
  local skeleton = failure.check(core.skeleton(ulabel, self.level))
  local known = self.by_skeleton[skeleton]
  if text ~= ulabel then
    self.label_of[text] = ulabel
  end
  if not known then
    self.by_skeleton[skeleton] = text
  elseif type(known) == "table" and not arguments.has(known, text) then
    table.insert(known, text)
  elseif type(known) == "string" and known ~= text then
    self.by_skeleton[skeleton] = { known, text }
  end
end

--- A whole name is watched by its first label but `www`. A failure's detail has the `index` of a name that is none.
---@type fun(names: idnbundle.Set|(string|{ label: string })[], options?: { level?: idnbundle.Level }): idnbundle.Watchlist?, string?, idnbundle.Detail?
watchlists.new = failure.returning(function(names, options)
  local level = arguments.options(options, lookalike.OPTIONS).level
  local self = setmetatable({ level = level, by_skeleton = {}, label_of = {} }, Watchlist)
  if set.is(names) then
    for ulabel in names:labels() do
      add(self, ulabel, ulabel)
    end
    return self
  end
  arguments.expect(names, "list", "the names")
  for index, text in ipairs(names) do
    if type(text) == "table" then
      text = text.label
    end
    arguments.expect(text, "string", "a name")
    local labels = labels_of(text)
    if labels[2] and labels[1]:lower() == "www" then
      table.remove(labels, 1)
    end
    local ulabel, message, detail = name.prepare_existing(labels[1])
    if detail then
      detail.index = index
      failure.check(nil, ("cannot watch %s: %s"):format(fields.quote(text), message), detail)
    end
    add(self, text, ulabel --[[@as string]])
  end
  return self
end)

--- The listed names that a label looks like, but is not, as they were listed. A whole name is matched by each of its
--- labels before the TLD.
---@param text string
---@return string[]
function Watchlist:match(text)
  arguments.expect(text, "string", "a label")
  local found = {}
  for _, label in ipairs(labels_of(text)) do
    local seen = as_seen(label)
    local listed = self.by_skeleton[core.skeleton(seen or "", self.level)] or {}
    if type(listed) == "string" then
      listed = { listed }
    end
    for _, each in ipairs(listed) do
      if (self.label_of[each] or each) ~= seen and not arguments.has(found, each) then
        found[#found + 1] = each
      end
    end
  end
  return found
end

return watchlists
