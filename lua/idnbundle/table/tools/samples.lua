--- Samples: pairs of short valid labels, from which harmonize puts its names together. The two
--- labels of a sample differ by two members of one variant set, or else are equal, and then stand
--- for the characters that two names share.
---
--- A *way* is one means by which a zone relates two labels: their bundles overlap, or one table or
--- guard leads from the left one to the right one, or from the right one to the left one. Each
--- sample is asked about with the calls that a zone makes, so it knows the ways that relate it.
--- They are named "overlap", "2>" and "2<" for the second table, and "guard1>" and "guard1<".
---
--- A *group* is the samples whose labels a given two tables allow, and a *kind* is those of a group
--- that have the same ways. A *frame* is the text that is put around a member (see frames.lua).
local arguments = require "idnbundle.base.arguments"
local contexts = require "idnbundle.table.tools.contexts"
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local frames = require "idnbundle.table.tools.frames"
local variant_sets = require "idnbundle.table.tools.variant_sets"

local samples = {}

--- The frames tried for a member that has a context, and for all such, which share them equally.
local MAX_FRAMES_OF_MEMBER = 400
local MAX_FRAMES_OF_ALL = 20000
--- The samples of one kind that are kept for each set, and of equal labels.
local MAX_ALIKE = 4

local OVERLAP = "overlap"

---@class idnbundle.Sample
---@field left string
---@field right string
---@field set? idnbundle.VariantSet Nil for equal labels, as are the fields below.
---@field members? string[] The two that differ.
---@field bundled? table<integer, table<string, true>>[] For each label, by each table that allows it: the labels of the set in its bundle.

--- The samples of one group that the same ways relate.
---@class idnbundle.SampleKind
---@field ways table<string, true>
---@field is_equal boolean
---@field is_guarded boolean There are guards, and each relates them in both directions.
---@field is_agreed boolean Each of the group's two tables gives its label the other as a variant.
---@field samples idnbundle.Sample[]
---@field counts table<any, integer> Of the samples, by set.

--- The samples whose left label one table allows, and whose right label another does, or the same.
---@class idnbundle.SampleGroup
---@field tables integer[] The places of those two in the list.
---@field kinds idnbundle.SampleKind[]
---@field by_ways table<string, idnbundle.SampleKind>

---@class idnbundle.Sampler
---@field tables idnbundle.Table[]
---@field guards idnbundle.Table[]
---@field framers idnbundle.Framer[]
---@field groups idnbundle.SampleGroup[][] By the left table, and then the right.
local Sampler = {}
Sampler.__index = Sampler

--- The places of the tables that allow the label, in order.
---@param label string
---@return integer[]
function Sampler:allowing(label)
  local indexes = {}
  if frames.is_label(label) then
    local first = core.codepoints(label)[1]
    for index, language_table in ipairs(self.tables) do
      if language_table:has(first) and language_table:allows(label) then
        indexes[#indexes + 1] = index
      end
    end
  end
  return indexes
end

---@param group idnbundle.SampleGroup
---@param sample idnbundle.Sample
---@param ways string Separated by spaces.
---@param is_guarded boolean
local function file_sample(group, sample, ways, is_guarded)
  local is_equal = sample.set == nil
  local key = ways .. tostring(is_equal)
  local kind = group.by_ways[key]
  if not kind then
    kind = { ways = {}, is_equal = is_equal, is_guarded = is_guarded, samples = {}, counts = {} }
    for way in ways:gmatch("%S+") do
      kind.ways[way] = true
    end
    kind.is_agreed = kind.ways[group.tables[1] .. ">"] and kind.ways[group.tables[2] .. "<"]
    group.by_ways[key] = kind
    table.insert(group.kinds, kind)
  end
  local owner = sample.set or kind
  local count = kind.counts[owner] or 0
  if count < MAX_ALIKE then
    kind.counts[owner] = count + 1
    table.insert(kind.samples, sample)
  end
end

--- Adds a sample of equal labels for each entry that a label can have.
function Sampler:add_equal_labels()
  local seen, counts = {}, {}
  local function add(label)
    local allowing = self:allowing(label)
    local key = table.concat(allowing, " ")
    counts[key] = (counts[key] or 0) + 1
    if counts[key] > MAX_ALIKE then
      return
    end
    local ways = OVERLAP .. " " .. key:gsub("%d+", "%0> %0<")
    for index = 1, #self.guards do
      ways = ways .. (" guard%d> guard%d<"):format(index, index)
    end
    for position, left in ipairs(allowing) do
      for later = position, #allowing do
        file_sample(
          self.groups[left][allowing[later]],
          { left = label, right = label },
          ways,
          false
        )
      end
    end
  end
  for _, framer in ipairs(self.framers) do
    for _, text in ipairs(framer.texts) do
      local frame = framer:shortest(text)[1]
      if frame and not seen[frames.fill(frame, text)] then
        seen[frames.fill(frame, text)] = true
        add(frames.fill(frame, text))
      end
    end
  end
end

--- A member of a set, put in a frame.
---@class idnbundle.FramedMember
---@field member string
---@field label string
---@field allowing integer[]
---@field bundled table<integer, table<string, true>> By each of those tables, the labels of the set in its bundle.

---@param first table<string, true>
---@param second table<string, true>
---@return boolean
local function intersect(first, second)
  for label in pairs(first) do
    if second[label] then
      return true
    end
  end
  return false
end

--- The ways that relate two framed members, but for the overlap, which depends on the group.
---@param left idnbundle.FramedMember
---@param right idnbundle.FramedMember
---@return string ways
---@return boolean is_guarded
function Sampler:ways_between(left, right)
  local ways = {}
  local is_guarded = #self.guards > 0
  for _, index in ipairs(left.allowing) do
    if left.bundled[index][right.label] then
      ways[#ways + 1] = index .. ">"
    end
  end
  for _, index in ipairs(right.allowing) do
    if right.bundled[index][left.label] then
      ways[#ways + 1] = index .. "<"
    end
  end
  for index, guard in ipairs(self.guards) do
    local forth = guard:status_of(left.label, right.label, true)
    local back = guard:status_of(right.label, left.label, true)
    -- No guard can do more for a null mapping than have it.
    if (left.member == "" or right.member == "") and (forth or back) then
      forth, back = true, true
    end
    if forth then
      ways[#ways + 1] = ("guard%d>"):format(index)
    end
    if back then
      ways[#ways + 1] = ("guard%d<"):format(index)
    end
    if not (forth and back) then
      is_guarded = false
    end
  end
  return table.concat(ways, " "), is_guarded
end

---@param set idnbundle.VariantSet
---@param left idnbundle.FramedMember
---@param right idnbundle.FramedMember
function Sampler:add_pair(set, left, right)
  local ways, is_guarded = self:ways_between(left, right)
  local sample = {
    left = left.label,
    right = right.label,
    set = set,
    members = { left.member, right.member },
    bundled = { left.bundled, right.bundled },
  }
  for _, left_table in ipairs(left.allowing) do
    for _, right_table in ipairs(right.allowing) do
      -- The pair also comes the other way round, which serves the other groups.
      if left_table <= right_table then
        local group = self.groups[left_table][right_table]
        if intersect(left.bundled[left_table], right.bundled[right_table]) then
          file_sample(group, sample, OVERLAP .. " " .. ways, is_guarded)
        else
          file_sample(group, sample, ways, is_guarded)
        end
      end
    end
  end
end

--- The set's mappings whose contexts hold in this frame.
---@param set idnbundle.VariantSet
---@param frame idnbundle.Frame
---@return idnbundle.SetMapping[]
function Sampler:mappings_in(set, frame)
  local holding = {}
  for _, mapping in ipairs(set.mappings) do
    local holds = not mapping.varies
    if mapping.varies then
      local source, target = frames.fill(frame, mapping.source), frames.fill(frame, mapping.target)
      holds = frames.is_label(source)
        and frames.is_label(target)
        and self.tables[mapping.table]:status_of(source, target, true) ~= nil
    end
    if holds then
      holding[#holding + 1] = mapping
    end
  end
  return holding
end

--- Adds a sample for each two members that are valid in the frame, and connected there.
---@param set idnbundle.VariantSet
---@param frame idnbundle.Frame
function Sampler:add_frame(set, frame)
  local labels, valid = {}, {}
  for _, member in ipairs(set.members) do
    local label = frames.fill(frame, member)
    if frames.is_label(label) then
      labels[#labels + 1] = label
      local allowing = self:allowing(label)
      if allowing[1] then
        valid[#valid + 1] = { member = member, label = label, allowing = allowing, bundled = {} }
      end
    end
  end
  if not valid[2] then
    return
  end
  for _, framed in ipairs(valid) do
    for _, index in ipairs(framed.allowing) do
      framed.bundled[index] = {}
      for _, label in ipairs(labels) do
        if self.tables[index]:status_of(framed.label, label) then
          framed.bundled[index][label] = true
        end
      end
    end
  end
  local root_of = variant_sets.connect(self:mappings_in(set, frame))
  for _, left in ipairs(valid) do
    for _, right in ipairs(valid) do
      if left ~= right and root_of(left.member) == root_of(right.member) then
        self:add_pair(set, left, right)
      end
    end
  end
end

---@param entry idnbundle.Entry
---@param context_of fun(mapping: idnbundle.Mapping): string
---@return boolean
local function has_context(entry, context_of)
  for _, variant in ipairs(entry.variants) do
    if contexts.varies(context_of(variant)) then
      return true
    end
  end
  return contexts.varies(context_of(entry))
end

--- For each table, the members whose place in a label matters: those that have a context or a
--- mapping with one, and those that a null mapping removes.
---@param sets idnbundle.VariantSet[]
---@param by_texts table<string, idnbundle.Entry>[]
---@return table<string, true>[] is_context_bound
---@return integer count
function Sampler:context_bound_members(sets, by_texts)
  local is_context_bound, count = {}, 0
  for index, language_table in ipairs(self.tables) do
    local context_of = contexts.reader(language_table)
    is_context_bound[index] = {}
    for _, set in ipairs(sets) do
      for _, member in ipairs(set.members) do
        local entry = by_texts[index][member]
        if entry and (set.members[1] == "" or has_context(entry, context_of)) then
          is_context_bound[index][member] = true
          count = count + 1
        end
      end
    end
  end
  return is_context_bound, count
end

---@param sets idnbundle.VariantSet[]
---@param by_texts table<string, idnbundle.Entry>[]
function Sampler:add_sets(sets, by_texts)
  local is_context_bound, count = self:context_bound_members(sets, by_texts)
  local share = math.min(MAX_FRAMES_OF_MEMBER, math.ceil(MAX_FRAMES_OF_ALL / math.max(count, 1)))
  for _, set in ipairs(sets) do
    local seen = {}
    for index, framer in ipairs(self.framers) do
      for _, member in ipairs(set.members) do
        local found = {}
        if framer.is_usable[member] and is_context_bound[index][member] then
          found = framer:varied(member, share)
        elseif framer.is_usable[member] then
          found = framer:shortest(member)
        end
        for _, frame in ipairs(found) do
          local key = frames.fill(frame, " ")
          if not seen[key] then
            seen[key] = true
            self:add_frame(set, frame)
          end
        end
      end
    end
  end
end

--- Raises a failure.
---@param list idnbundle.Table[]
---@param guards idnbundle.Table[]
---@return idnbundle.SampleGroup[] groups One for each two tables, and each table with itself.
---@return idnbundle.VariantSet[] sets
function samples.gather(list, guards)
  local sampler =
    setmetatable({ tables = list, guards = guards, framers = {}, groups = {} }, Sampler)
  local entry_lists, by_texts, groups = {}, {}, {}
  for left, language_table in ipairs(list) do
    entry_lists[left], by_texts[left] = entries.read(language_table)
    sampler.framers[left] = frames.framer(language_table, entry_lists[left])
    sampler.groups[left] = {}
    for right = left, #list do
      groups[#groups + 1] = { tables = { left, right }, kinds = {}, by_ways = {} }
      sampler.groups[left][right] = groups[#groups]
    end
  end
  local sets = variant_sets.read(list, entry_lists)
  sampler:add_equal_labels()
  sampler:add_sets(sets, by_texts)
  return groups, sets
end

--- The tables that allow a label of the sample: those that give it the other label as a variant,
--- and those that do not. One that maps in a single direction can be in both lists.
---@param sample idnbundle.Sample
---@return integer[] relating
---@return integer[] not_relating
function samples.verdicts(sample)
  local relating, not_relating = {}, {}
  for side, other in ipairs({ sample.right, sample.left }) do
    for index, bundled in pairs(sample.bundled[side]) do
      if bundled[other] then
        relating[index] = true
      else
        not_relating[index] = true
      end
    end
  end
  return arguments.sorted_keys(relating), arguments.sorted_keys(not_relating)
end

return samples
