--- A *watch list* is some names, filed by their skeletons and index keys, so that the time to match a label does not depend
--- on their number.
local Relations = require "idnbundle.variants.relations"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local host = require "idnbundle.lookalike.host"
local lookalike = require "idnbundle.lookalike"
local name = require "idnbundle.label.name"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

local watchlists = {}

--- Names, as they were listed, by something that they share. Most have it to themselves.
---@alias idnbundle.Filed table<string, string|string[]>

--- `lookalike` and `variant` are said of a host's registered label, `label` of one before that, and `word` of a part of either.
---@alias idnbundle.Hit { name: string, kind: "lookalike"|"variant"|"label"|"word" }

--- A listed name, and how a piece of a host is like it.
---@class idnbundle.Likeness
---@field name string
---@field likeness "same"|"lookalike"|"variant"
---@field place? integer Of the piece's label in the host.
---@field is_word? boolean
---@field kind? string As in a hit.

---@class idnbundle.Watchlist
---@field package level? idnbundle.Level
---@field package by_skeleton idnbundle.Filed
---@field package by_key idnbundle.Filed
---@field package relations? idnbundle.Relations
---@field package label_of table<string, string> For the names that are not spelt as their labels.
---@field package most_words integer In any of their labels.
---@field package is_origin table<string, true>
local Watchlist = {}
Watchlist.__index = Watchlist

local NONE = {}

---@param filed idnbundle.Filed
---@param key string
---@param text string
local function file(filed, key, text)
  local known = filed[key]
  if not known then
    filed[key] = text
  elseif type(known) == "table" and not arguments.has(known, text) then
    table.insert(known, text)
  elseif type(known) == "string" and known ~= text then
    filed[key] = { known, text }
  end
end

--- A few letters pass for two others: ӏ is an l at the loose level, and an i at the other. Both readings count.
---@param self idnbundle.Watchlist
---@param label string
---@return string skeleton
---@return string? other
local function skeletons_of(self, label)
  local skeleton = core.skeleton(label, self.level) or ""
  if self.level == "unicode" or not label:find("[\128-\255]") then
    return skeleton, nil
  end
  local other = core.skeleton(core.skeleton(label, "unicode") or "")
  if other == skeleton then
    return skeleton, nil
  end
  return skeleton, other
end

---@param self idnbundle.Watchlist
---@param label string
---@return string?
local function key_of(self, label)
  return self.relations and (self.relations:keymap():key(label, 0))
end

---@param self idnbundle.Watchlist
---@param text string
---@param ulabel string
local function add(self, text, ulabel)
  if text ~= ulabel then
    self.label_of[text] = ulabel
  end
  for _, skeleton in ipairs({ skeletons_of(self, ulabel) }) do
    file(self.by_skeleton, skeleton, text)
  end
  local key = key_of(self, ulabel)
  if key then
    file(self.by_key, key, text)
  end
  self.most_words = math.max(self.most_words, select(2, ulabel:gsub("[^-]+", "")))
end

--- The label by which a listed name is watched.
---@param self idnbundle.Watchlist
---@param text string
---@return string? ulabel
---@return string? message
---@return idnbundle.Detail?
local function read_listed(self, text)
  local labels = host.labels(text)
  if not labels then
    for _, label in ipairs(name.split(core.typed_host(text))) do
      local ulabel, message, detail = name.prepare_existing(label)
      if not ulabel then
        return nil, message, detail
      end
    end
  end
  ---@cast labels -nil
  local place, is_sure = host.registered(labels, self.is_origin)
  if not is_sure then
    local message = "either %s or %s could be the registered label; give that label alone"
    return failure.results(failure.new("dot", message:format(labels[place - 1], labels[place])))
  end
  return name.prepare_existing(labels[place])
end

local OPTIONS = arguments.merge(lookalike.OPTIONS, { tables = "table", origins = "strings" })

---@param options table
---@return idnbundle.Watchlist
local function new_empty(options)
  local self = setmetatable({
    level = options.level,
    by_skeleton = {},
    by_key = {},
    label_of = {},
    most_words = 1,
    is_origin = {},
  }, Watchlist)
  for _, origin in ipairs(options.origins or NONE) do
    self.is_origin[name.to_unicode(fields.origin(origin)) or origin] = true
  end
  if options.tables and next(options.tables) then
    local compared = {}
    for index, language_table in ipairs(tables.expect_list(options.tables)) do
      compared[index] = { table = language_table }
    end
    self.relations = Relations.of(compared)
  end
  return self
end

--- A whole name is watched by its registered label. A failure's detail has the `index` of a name that is none.
---@type fun(names: idnbundle.Set|(string|{ label: string })[], options?: { level?: idnbundle.Level, tables?: idnbundle.Table[], origins?: string[] }): idnbundle.Watchlist?, string?, idnbundle.Detail?
watchlists.new = failure.returning(function(names, options)
  local self = new_empty(arguments.options(options, OPTIONS))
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
    local ulabel, message, detail = read_listed(self, text)
    if detail then
      detail.index = index
      failure.check(nil, ("cannot watch %s: %s"):format(fields.quote(text), message), detail)
    end
    add(self, text, ulabel --[[@as string]])
  end
  return self
end)

---@param listed string|string[]|nil
---@return string[]
local function as_list(listed)
  if type(listed) == "string" then
    return { listed }
  end
  return listed or NONE
end

--- The listed names that a text is, looks like, or is a variant of.
---@param self idnbundle.Watchlist
---@param text string
---@return idnbundle.Likeness[]?
local function find_likenesses(self, text)
  local skeleton, other = skeletons_of(self, text)
  local by_looks, by_other, by_key =
    self.by_skeleton[skeleton], self.by_skeleton[other], self.by_key[key_of(self, text)]
  if not (by_looks or by_other or by_key) then
    return nil
  end
  local found = {}
  for _, listed in ipairs(as_list(by_key)) do
    local ulabel = self.label_of[listed] or listed
    if ulabel ~= text and self.relations:disposition(ulabel, text) then
      found[#found + 1] = { name = listed, likeness = "variant" }
    end
  end
  for _, listed in ipairs(arguments.joined(as_list(by_looks), as_list(by_other))) do
    found[#found + 1] = { name = listed, likeness = "lookalike" }
    if (self.label_of[listed] or listed) == text then
      found[#found].likeness = "same"
    end
  end
  return found
end

--- The listed names that a label looks like, but is not, as they were listed. A whole name is matched by each of its
--- labels before the TLD.
---@param text string
---@return string[]
function Watchlist:match(text)
  arguments.expect(text, "string", "a label")
  local labels, names = host.labels(text) or NONE, {}
  for place = 1, math.max(#labels - 1, math.min(#labels, 1)) do
    for _, found in ipairs(find_likenesses(self, labels[place]) or NONE) do
      if found.likeness ~= "same" and not arguments.has(names, found.name) then
        names[#names + 1] = found.name
      end
    end
  end
  return names
end

--- Adds what is found in a label, and in each run of its words, to a list that is made when it is first needed.
---@param self idnbundle.Watchlist
---@param label string
---@param place integer Of the label in its host.
---@param all idnbundle.Likeness[]?
---@return idnbundle.Likeness[]? all
local function add_likenesses(self, label, place, all)
  local pieces = { label }
  if label:find("-", 1, true) then
    local words = {}
    for word in label:gmatch("[^-]+") do
      words[#words + 1] = word
      for first = math.max(1, #words - self.most_words + 1), #words do
        pieces[#pieces + 1] = table.concat(words, "-", first)
      end
    end
  end
  for _, piece in ipairs(pieces) do
    for _, found in ipairs(find_likenesses(self, piece) or NONE) do
      all = all or {}
      all[#all + 1], found.place, found.is_word = found, place, piece ~= label
    end
  end
  return all
end

local ORDER_OF_KINDS = { "variant", "lookalike", "label", "word" }

--- Each listed name once, by its closest kind of hit. On a host under a listed name, that name itself is no hit.
---@param all idnbundle.Likeness[]
---@param registered integer
---@return idnbundle.Hit[]
local function choose_hits(all, registered)
  local is_own, hits, has_hit = {}, {}, {}
  for _, found in ipairs(all) do
    found.kind = found.likeness
    if found.is_word then
      found.kind = "word"
    elseif found.place ~= registered then
      found.kind = "label"
    elseif found.likeness == "same" then
      is_own[found.name] = true
    end
  end
  for _, kind in ipairs(ORDER_OF_KINDS) do
    for _, found in ipairs(all) do
      local is_harmless = found.place > registered
        or found.likeness == "same" and is_own[found.name]
      if found.kind == kind and not (is_harmless or has_hit[found.name]) then
        hits[#hits + 1], has_hit[found.name] = { name = found.name, kind = kind }, true
      end
    end
  end
  return hits
end

--- The listed names that a host or a URL imitates, the closest hit first.
---@type fun(self, text: string): idnbundle.Hit[]?, string?, idnbundle.Detail?
Watchlist.hits = failure.returning(function(self, text)
  arguments.expect(text, "string", "a name")
  local labels, all = host.labels(text), nil
  if not labels then
    failure.raise("bad_field", fields.quote(text) .. " is neither a name nor a URL")
  end
  ---@cast labels -nil
  for place = 1, math.max(#labels - 1, 1) do
    all = add_likenesses(self, labels[place], place, all)
  end
  if not all then
    return {}
  end
  return choose_hits(all, (host.registered(labels, self.is_origin)))
end)

return watchlists
