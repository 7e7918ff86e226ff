--- Finds every origin of a catalog that accepts a label. Each distinct body is asked once, so the cost
--- follows the number of those and the size of the result. Raises its failures.
local Group = require "idnbundle.table.group"
local Languages = require "idnbundle.search.languages"
local TableFiles = require "idnbundle.catalog.table_files"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local origins = require "idnbundle.label.origin"
local sharing = require "idnbundle.table.sharing"

--- A tier is the bodies with equally many entries, and where they are used, in order of tag. Going
--- through the tiers from the smallest gives each origin its languages in order, with no sort.
---@class idnbundle.Tier
---@field bodies idnbundle.Body[] One for each use.
---@field places integer[] Of each use's origin.
---@field tags string[]

---@class idnbundle.OriginFinder
---@field private listings idnbundle.Listing[]
---@field private tier_of table<idnbundle.Body, idnbundle.Tier>
---@field private ready idnbundle.Body[] Smallest first.
---@field private group idnbundle.TableGroup A table of each of those.
---@field private waiting idnbundle.Body[] Not compiled yet.
local OriginFinder = {}
OriginFinder.__index = OriginFinder

---@param listings idnbundle.Listing[] In order of origin, with all their files examined.
---@return idnbundle.OriginFinder
function OriginFinder.new(listings)
  local self = setmetatable(
    { listings = listings, tier_of = {}, ready = {}, group = Group.new({}), waiting = {} },
    OriginFinder
  )
  local uses_of = {} -- by number of entries, then by tag
  for place, listing in ipairs(listings) do
    for _, file in ipairs(listing.files) do
      if file.body then
        local size = file.body.entries
        uses_of[size] = uses_of[size] or {}
        local by_tag = uses_of[size]
        by_tag[file.tag] = by_tag[file.tag] or {}
        table.insert(by_tag[file.tag], { body = file.body, place = place })
      end
    end
  end
  for _, by_tag in pairs(uses_of) do
    local tier = { bodies = {}, places = {}, tags = {} }
    for _, tag in ipairs(arguments.sorted_keys(by_tag)) do
      for _, use in ipairs(by_tag[tag]) do
        table.insert(tier.bodies, use.body)
        table.insert(tier.places, use.place)
        table.insert(tier.tags, tag)
        if not self.tier_of[use.body] then
          self.tier_of[use.body] = tier
          table.insert(self.waiting, use.body)
        end
      end
    end
  end
  return self
end

---@param body idnbundle.Body
---@param codepoints integer[]
---@return boolean
local function may_allow(body, codepoints)
  for _, codepoint in ipairs(codepoints) do
    if not body.blocks[math.floor(codepoint / sharing.BLOCK_SIZE)] then
      return false
    end
  end
  return true
end

--- Compiles the waiting bodies that have characters from all of the label's blocks.
---@param ulabel string
function OriginFinder:prepare_for(ulabel)
  local codepoints = core.codepoints(ulabel)
  for index = #self.waiting, 1, -1 do
    local body = self.waiting[index]
    if body.ready or may_allow(body, codepoints) then
      TableFiles.table(body.files[1])
      table.insert(self.ready, table.remove(self.waiting, index))
    end
  end
  if #self.ready > self.group:size() then
    table.sort(self.ready, function(a, b)
      return a.entries < b.entries
    end)
    local list = {}
    for index, body in ipairs(self.ready) do
      list[index] = TableFiles.table(body.files[1])
    end
    self.group = Group.new(list)
  end
end

--- The tags that allow a valid label, by the place of their origin.
---@param ulabel string
---@return table<integer, string[]>
function OriginFinder:languages_by_place(ulabel)
  if self.waiting[1] then
    self:prepare_for(ulabel)
  end
  local allows, tiers = {}, {}
  for _, index in ipairs(self.group:allowing(ulabel)) do
    local body = self.ready[index]
    allows[body] = true
    if tiers[#tiers] ~= self.tier_of[body] then
      tiers[#tiers + 1] = self.tier_of[body]
    end
  end
  local found = {}
  for _, tier in ipairs(tiers) do
    local bodies, places, tags = tier.bodies, tier.places, tier.tags
    for use = 1, #places do
      if allows[bodies[use]] then
        local languages = found[places[use]]
        if languages then
          languages[#languages + 1] = tags[use]
        else
          found[places[use]] = { tags[use] }
        end
      end
    end
  end
  return found
end

---@param label string
---@return { origin: string, languages: string[] }[]
function OriginFinder:origins(label)
  local ulabel, alabel = failure.check(core.prepare(label))
  local found = self:languages_by_place(ulabel)
  local listings = self.listings
  local result, count = {}, 0
  local is_ascii = ulabel == alabel
  for place = 1, #listings do
    if found[place] or is_ascii then
      local listing = listings[place]
      if not listing.is_origin_strict or origins.check(ulabel, listing.origin) then
        count = count + 1
        result[count] = { origin = listing.origin, languages = found[place] or {} }
        if listing.shared_tags then
          result[count].languages = Languages.as_shown(result[count].languages, listing.shared_tags)
        end
      end
    end
  end
  return result
end

return OriginFinder
