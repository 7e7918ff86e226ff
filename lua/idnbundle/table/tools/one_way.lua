--- The part of lint that finds variants which are one-way although every mapping has its reverse
--- (RFC 8228 sections 16 and 17). It searches for a counterexample: two valid labels, of which the
--- first has the second as a variant, while no mappings lead back. Each entry that could be at fault is
--- put into valid labels (frames.lua), and one or two mappings are applied to each.
local arguments = require "idnbundle.base.arguments"
local contexts = require "idnbundle.table.tools.contexts"
local core = require "idnbundle.core"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local frames = require "idnbundle.table.tools.frames"

local show = entries.show

--- The labels tried for one entry, and for a whole table, whose entries share them equally.
local MAX_LABELS_OF_ENTRY = 1000
local MAX_LABELS_OF_TABLE = 40000
--- The single edits that are made to one label, and again the pairs of edits.
local MAX_REWRITES = 32

--- A link is a mapping that has a reverse.
---@class idnbundle.Link
---@field source string
---@field target string
---@field forth idnbundle.Mapping[] One for each context.
---@field back idnbundle.Mapping[]
---@field varies boolean Some context of either direction holds only in some places.
---@field is_asymmetric boolean The two directions have different contexts.
---@field reverse idnbundle.Link

--- An edit is the use of a link on the bytes `from` to `to` of a label.
---@alias idnbundle.Edit { from: integer, to: integer, link: idnbundle.Link }

---@class idnbundle.OneWaySearch
---@field table idnbundle.Table
---@field links table<string, idnbundle.Link[]> By source.
---@field longest integer The bytes of the longest source.
---@field sequences table<string, idnbundle.Entry>
---@field findings table<string, { kind: string, line: integer, message: string }> By what is at fault.

--- An entry's mappings to other texts, by target.
---@param entry idnbundle.Entry
---@return table<string, idnbundle.Mapping[]>
local function mappings_by_target(entry)
  local by_target = {}
  for _, variant in ipairs(entry.variants) do
    if variant.text ~= entry.text then
      by_target[variant.text] = by_target[variant.text] or {}
      table.insert(by_target[variant.text], variant)
    end
  end
  return by_target
end

--- Where any of these mappings applies, as a string to compare.
---@param mappings idnbundle.Mapping[]
---@param context_of fun(mapping: idnbundle.Mapping): string
---@return string
local function joint_context(mappings, context_of)
  local found = {}
  for _, mapping in ipairs(mappings) do
    local context = context_of(mapping)
    if context == contexts.ALWAYS or found[contexts.opposite(context)] then
      return contexts.ALWAYS
    elseif context ~= contexts.NEVER then
      found[context] = true
    end
  end
  if not next(found) then
    return contexts.NEVER
  end
  return table.concat(arguments.sorted_keys(found), ", ")
end

--- A mapping with no reverse at all makes no link: that is the finding `one_way`.
---@param language_table idnbundle.Table
---@param list idnbundle.Entry[]
---@return table<string, idnbundle.Link[]>
local function read_links(language_table, list)
  local context_of = contexts.reader(language_table)
  local mappings, links = {}, {}
  for _, entry in ipairs(list) do
    if entry.variants[1] then
      mappings[entry.text] = mappings_by_target(entry)
    end
  end
  local made = {}
  for source, by_target in pairs(mappings) do
    links[source] = {}
    for _, target in ipairs(arguments.sorted_keys(by_target)) do
      local forth = by_target[target]
      local back = mappings[target] and mappings[target][source]
      if back then
        local there, here = joint_context(forth, context_of), joint_context(back, context_of)
        local link = {
          source = source,
          target = target,
          forth = forth,
          back = back,
          varies = contexts.varies(there) or contexts.varies(here),
          is_asymmetric = there ~= here,
          reverse = made[back],
        }
        if link.reverse then
          link.reverse.reverse = link
        end
        made[forth] = link
        table.insert(links[source], link)
      end
    end
  end
  return links
end

---@param mappings idnbundle.Mapping[]
---@return string
local function describe_context(mappings)
  local words = {}
  for index, mapping in ipairs(mappings) do
    if mapping.when then
      words[index] = ('when "%s"'):format(mapping.when)
    elseif mapping.not_when then
      words[index] = ('unless "%s"'):format(mapping.not_when)
    else
      words[index] = "always"
    end
  end
  return table.concat(words, " or ")
end

--- The same for a link and for its reverse.
---@param link idnbundle.Link
---@return string
local function key_of(link)
  local ends = { link.source, link.target }
  table.sort(ends)
  return table.concat(ends, " ")
end

---@param link idnbundle.Link
---@param evidence string
---@return { kind: string, line: integer, message: string }
local function context_finding(link, evidence)
  local mapping = ("%s maps to %s %s"):format(
    show(link.source),
    show(link.target),
    describe_context(link.forth)
  )
  if link.is_asymmetric then
    return {
      kind = "asymmetric_context",
      line = link.forth[1].line,
      message = ("%s, but back %s: %s"):format(mapping, describe_context(link.back), evidence),
    }
  end
  return {
    kind = "unstable_context",
    line = link.forth[1].line,
    message = ("%s, which a variant can change: %s"):format(mapping, evidence),
  }
end

--- The label after the edits, and the edits that would undo them.
---@param label string
---@param edits idnbundle.Edit[] From left to right.
---@return string
---@return idnbundle.Edit[]
local function apply(label, edits)
  local text = ""
  local done = 0 -- bytes of the label
  local undoing = {}
  for index, edit in ipairs(edits) do
    local link = edit.link
    text = text .. label:sub(done + 1, edit.from - 1)
    undoing[index] = {
      from = #text + 1,
      to = #text + #link.target,
      link = link.reverse,
    }
    text = text .. link.target
    done = edit.to
  end
  return text .. label:sub(done + 1), undoing
end

--- The sequence that keeps an edit from being made. It is the edit's own source, if that is out of
--- its context. Or else it touches the edit, when the label is split by taking the longest entry
--- that applies at each place (RFC 7940 8.1).
---@param search idnbundle.OneWaySearch
---@param label string
---@param edits idnbundle.Edit[]
---@return idnbundle.Entry?
local function sequence_at_fault(search, label, edits)
  local longest, starts = {}, {} -- by position: the longest entry there, and its first byte
  local applies = {}
  local from = 1
  for position, codepoint in ipairs(core.codepoints(label)) do
    longest[position] = core.character(codepoint)
    starts[position] = from
    from = from + #longest[position]
  end
  for _, choice in ipairs(search.table:choices(label, 0)) do
    applies[starts[choice.position] .. " " .. choice.source] = true
    if #choice.source > #longest[choice.position] then
      longest[choice.position] = choice.source
    end
  end
  for _, edit in ipairs(edits) do
    local source = edit.link.source
    if search.sequences[source] and not applies[edit.from .. " " .. source] then
      return search.sequences[source]
    end
  end
  local position = 1
  while longest[position] do
    local part, start = longest[position], starts[position]
    for _, edit in ipairs(edits) do
      if search.sequences[part] and start <= edit.to and start + #part > edit.from then
        return search.sequences[part]
      end
    end
    position = position + #core.codepoints(part)
  end
  return nil
end

--- Keeps one finding for each fault: the shortest, which has the plainest counterexample.
---@param search idnbundle.OneWaySearch
---@param fault string
---@param finding { kind: string, line: integer, message: string }
local function record(search, fault, finding)
  local earlier = search.findings[fault]
  if not earlier or #finding.message < #earlier.message then
    search.findings[fault] = finding
  end
end

--- Records why the edits do not lead from `variant` back to `label`. As a guard, a table tests the
--- contexts of mappings alone. If it then makes each edit, an entry was out of its context, and in
--- a valid label that can only be so where there is a sequence.
---@param search idnbundle.OneWaySearch
---@param label string
---@param variant string
---@param edits idnbundle.Edit[]
local function blame(search, label, variant, edits)
  local evidence = ("%s has the variant %s, but not the reverse"):format(show(label), show(variant))
  for _, edit in ipairs(edits) do
    local edited = apply(variant, { edit })
    if frames.is_label(edited) and not search.table:status_of(variant, edited, true) then
      record(search, key_of(edit.link), context_finding(edit.link, evidence))
      return
    end
  end
  local sequence = sequence_at_fault(search, variant, edits)
  if sequence then
    record(search, sequence.text, {
      kind = "one_way_sequence",
      line = sequence.line,
      message = ("the sequence %s splits a label and its variant differently: %s"):format(
        show(sequence.text),
        evidence
      ),
    })
  end
end

---@param language_table idnbundle.Table
---@param label string
---@param variant string
---@return boolean
local function has_mappings(language_table, label, variant)
  local compiled = language_table.compiled
  return failure.check(compiled:explain(label, language_table.title, 0, variant)) ~= false
end

--- Compares a valid label with what the edits make of it, and blames a counterexample.
---@param search idnbundle.OneWaySearch
---@param label string
---@param edits idnbundle.Edit[] From left to right.
---@return boolean is_counterexample
local function compare(search, label, edits)
  local language_table = search.table
  local other, undoing = apply(label, edits)
  if not frames.is_valid(language_table, other) then
    return false
  end
  local forth, back = language_table:status_of(label, other), language_table:status_of(other, label)
  -- Where mappings lead there, an action has refused the label, which is the author's choice.
  if forth and not back and not has_mappings(language_table, other, label) then
    blame(search, label, other, undoing)
    return true
  elseif back and not forth and not has_mappings(language_table, label, other) then
    blame(search, other, label, edits)
    return true
  end
  return false
end

--- Every place where a link's source stands in the label, whatever the contexts.
---@param search idnbundle.OneWaySearch
---@param label string
---@return idnbundle.Edit[]
local function edits_of(search, label)
  local edits = {}
  for from = 1, #label do
    for to = from, math.min(#label, from + search.longest - 1) do
      for _, link in ipairs(search.links[label:sub(from, to)] or {}) do
        edits[#edits + 1] = { from = from, to = to, link = link }
      end
    end
  end
  return edits
end

--- Tries each edit alone. Then it tries each that touches the framed text with one other, which may
--- change its context. An edit that is a counterexample alone would only get its partner blamed.
---@param search idnbundle.OneWaySearch
---@param frame idnbundle.Frame
---@param text string
local function try_frame(search, frame, text)
  local label = frames.fill(frame, text)
  local harmless = {}
  for index, edit in ipairs(edits_of(search, label)) do
    if index <= MAX_REWRITES and not compare(search, label, { edit }) then
      harmless[#harmless + 1] = edit
    end
  end
  local function touches_text(edit)
    return edit.to > #frame.before and edit.from <= #frame.before + #text
  end
  local tried = 0
  for _, first in ipairs(harmless) do
    for _, second in ipairs(harmless) do
      if first.to < second.from and (touches_text(first) or touches_text(second)) then
        compare(search, label, { first, second })
        tried = tried + 1
        if tried == MAX_REWRITES then
          return
        end
      end
    end
  end
end

--- Single code points with plain mappings to each other lead back in any label. So the search
--- starts only from the other entries.
---@param search idnbundle.OneWaySearch
---@param text string
---@return boolean
local function is_suspect(search, text)
  for _, link in ipairs(search.links[text] or {}) do
    if link.varies or link.is_asymmetric or core.codepoints(link.target)[2] then
      return true
    end
  end
  return core.codepoints(text)[2] ~= nil and edits_of(search, text)[1] ~= nil
end

---@param search idnbundle.OneWaySearch
---@param list idnbundle.Entry[]
local function search_suspects(search, list)
  local suspects = {}
  for _, entry in ipairs(list) do
    if is_suspect(search, entry.text) then
      suspects[#suspects + 1] = entry.text
    end
  end
  if not suspects[1] then
    return
  end
  local framer = frames.framer(search.table, list)
  local share = math.min(MAX_LABELS_OF_ENTRY, math.ceil(MAX_LABELS_OF_TABLE / #suspects))
  for _, text in ipairs(suspects) do
    if framer.is_usable[text] then
      for _, frame in ipairs(framer:varied(text, share)) do
        try_frame(search, frame, text)
      end
    end
  end
end

---@param language_table idnbundle.Table
---@param list idnbundle.Entry[] All its entries, in order.
---@param report idnbundle.Report
return function(language_table, list, report)
  ---@type idnbundle.OneWaySearch
  local search = {
    table = language_table,
    links = read_links(language_table, list),
    longest = 0,
    sequences = {},
    findings = {},
  }
  for _, entry in ipairs(list) do
    search.longest = math.max(search.longest, #entry.text)
    if core.codepoints(entry.text)[2] then
      search.sequences[entry.text] = entry
    end
  end
  local _, stopped = failure.catch(search_suspects, search, list)
  if stopped then
    report(
      "cut_short",
      list[1].line,
      "the search for one-way variants stopped: %s",
      stopped.message
    )
  end
  -- RFC 8228 section 16 asks for one context in both directions, whether or not harm is shown.
  for _, entry in ipairs(list) do
    for _, link in ipairs(search.links[entry.text] or {}) do
      if link.is_asymmetric and not search.findings[key_of(link)] then
        search.findings[key_of(link)] = context_finding(link, "no label was found that shows it")
      end
    end
  end
  local found = {}
  for _, finding in pairs(search.findings) do
    found[#found + 1] = finding
  end
  table.sort(found, function(a, b)
    if a.line ~= b.line then
      return a.line < b.line
    end
    return a.message < b.message
  end)
  for _, finding in ipairs(found) do
    report(finding.kind, finding.line, "%s", finding.message)
  end
end
