-- Small random RFC 7940 rulesets, and a backtracking reading of the RFC to judge them by.
local support = require "spec.support"

local model = { ALPHABET = { "a", "b", "c", "d" } }

local ALPHABET, TYPES =
  model.ALPHABET, { "blocked", "allocatable", "activated", "t", "u", "invalid", false }

-- A node is { xml, match }, where match(label, from, anchor, next) tries each place that it can end.
local function leaf(xml, test)
  return {
    xml = xml,
    match = function(label, at, anchor, next)
      local to = test(label, at, anchor)
      return to and next(to)
    end,
  }
end

local function sequence(tag, nodes)
  local xml = {}
  for index, node in ipairs(nodes) do
    xml[index] = node.xml
  end
  local function match(index, label, at, anchor, next)
    if not nodes[index] then
      return next(at)
    end
    return nodes[index].match(label, at, anchor, function(to)
      return match(index + 1, label, to, anchor, next)
    end)
  end
  return {
    xml = ("<%s>%s</%s>"):format(tag, table.concat(xml), tag),
    match = function(...)
      return match(1, ...)
    end,
  }
end

local function choice(a, b)
  return {
    xml = "<choice>" .. a.xml .. b.xml .. "</choice>",
    match = function(...)
      return a.match(...) or b.match(...)
    end,
  }
end

local function counted(random, node)
  local count =
    random({ { "0+", 0, 99 }, { "1+", 1, 99 }, { "2", 2, 2 }, { "0:1", 0, 1 }, { "1:3", 1, 3 } })
  local function match(done, label, at, anchor, next)
    if done >= count[2] and next(at) then
      return true
    end
    return done < count[3]
      and node.match(label, at, anchor, function(to)
        return (to > at or done < count[2]) and match(done + 1, label, to, anchor, next)
      end)
  end
  return {
    xml = node.xml:gsub("^<[%w-]+", '%0 count="' .. count[1] .. '"'),
    match = function(...)
      return match(0, ...)
    end,
  }
end

local function class(random, depth)
  if depth == 0 or random(2) == 1 then
    local members = support.word(random, ALPHABET, 2)
    return "<class>" .. support.hex(members) .. "</class>",
      function(c)
        return members:find(c, 1, true) ~= nil
      end
  end
  local tag =
    random({ "complement", "union", "intersection", "difference", "symmetric-difference" })
  local a_xml, a = class(random, depth - 1)
  local b_xml, b = class(random, depth - 1)
  if tag == "complement" then
    b_xml = ""
  end
  return ("<%s>%s%s</%s>"):format(tag, a_xml, b_xml, tag),
    function(c)
      return ({
        complement = not a(c),
        union = a(c) or b(c),
        intersection = a(c) and b(c),
        difference = a(c) and not b(c),
        ["symmetric-difference"] = a(c) ~= b(c),
      })[tag]
    end
end

local function operator(random, depth)
  local kinds = 3
  if depth > 0 then
    kinds = 5 -- the last two have operators inside
  end
  local kind = random(kinds)
  local node
  if kind == 1 then
    local text = support.word(random, ALPHABET, 2)
    node = leaf(('<char cp="%s"/>'):format(support.hex(text)), function(label, at)
      return label:sub(at, at + #text - 1) == text and at + #text
    end)
  elseif kind <= 3 then
    local xml, has = class(random, 1)
    if kind == 2 then
      xml = "<any/>"
    end
    node = leaf(xml, function(label, at)
      return at <= #label and (kind == 2 or has(label:sub(at, at))) and at + 1
    end)
  else
    local a, b = operator(random, depth - 1), operator(random, depth - 1)
    if kind == 4 then
      node = choice(a, b)
    else
      node = sequence("rule", { a, b })
    end
  end
  if random(3) == 1 then
    return counted(random, node)
  end
  return node
end

local START = leaf("<start/>", function(_, at)
  return at == 1 and at
end)
local END = leaf("<end/>", function(label, at)
  return at == #label + 1 and at
end)
local ANCHOR = leaf("<anchor/>", function(_, at, anchor)
  return at == anchor[1] and anchor[2]
end)

local function run_of(random, tag, may_start, may_end)
  local nodes = {}
  if may_start and random(3) == 1 then
    nodes[1] = START
  end
  for _ = 1, random(2) do
    nodes[#nodes + 1] = operator(random, 1)
  end
  if may_end and random(3) == 1 then
    nodes[#nodes + 1] = END
  end
  return sequence(tag, nodes)
end

local function context(random)
  local nodes = {}
  if random(2) == 1 then
    nodes[1] = run_of(random, "look-behind", true, false)
  end
  nodes[#nodes + 1] = ANCHOR
  if random(2) == 1 then
    nodes[#nodes + 1] = run_of(random, "look-ahead", false, true)
  end
  return sequence("rule", nodes)
end

local function matches(rule, label, anchor)
  for from = 1, #label + 1 do
    if rule.match(label, from, anchor, function(to)
      return to
    end) then
      return true
    end
  end
  return false
end

-- An attribute of an XML element, or nothing if it has no name or no value.
local function attribute_of(name, value)
  if name and value then
    return (' %s="%s"'):format(name, value)
  end
  return ""
end

local WHEN = { [true] = "when", [false] = "not-when" }
local MATCH = { [true] = "match", [false] = "not-match" }

local function condition(random, rules, odds)
  local rule, wanted = random(#rules), random(2) == 1
  if random(odds) > 1 then
    return "", function()
      return true
    end
  end
  return attribute_of(WHEN[wanted], "r" .. rule),
    function(label, at, length)
      return matches(rules[rule], label, { at, at + length }) == wanted
    end
end

local function random_entries(random, rules, xml)
  local entries, seen = {}, {}
  for index = 1, 7 do
    local text = ALPHABET[index] or random(ALPHABET) .. support.word(random, ALPHABET, 2)
    if not seen[text] and (index == 1 or random(6) > 1) then
      local attribute, holds = condition(random, rules, 4)
      local entry, targets = { text = text, holds = holds, variants = {} }, {}
      xml[#xml + 1] = ('<char cp="%s"%s>'):format(support.hex(text), attribute)
      for _ = 1, random(4) - 1 do
        local variant = {
          text = random({
            "",
            text,
            random(ALPHABET),
            random(ALPHABET),
            support.word(random, ALPHABET, 2),
          }),
          type = random(TYPES),
        }
        attribute, variant.holds = condition(random, rules, 3)
        if not targets[variant.text .. attribute] then
          targets[variant.text .. attribute] = true
          table.insert(entry.variants, variant)
          xml[#xml + 1] = ('<var cp="%s"%s%s/>'):format(
            support.hex(variant.text),
            attribute,
            attribute_of("type", variant.type)
          )
        end
      end
      xml[#xml + 1] = "</char>\n"
      entries[#entries + 1] = entry
      seen[text] = true
    end
  end
  return entries
end

function model.random_ruleset(random)
  local rules =
    { run_of(random, "rule", true, true), run_of(random, "rule", true, true), context(random) }
  local first = context(random)
  local second
  if random(2) == 1 then
    second = context(random)
  else
    second = run_of(random, "rule", true, true)
  end
  rules[4] = sequence("rule", { choice(first, second) })
  local data, tail, actions = {}, {}, {}
  local entries = random_entries(random, rules, data)
  for index, rule in ipairs(rules) do
    tail[index] = rule.xml:gsub("^<rule", ('<rule name="r%d"'):format(index)) .. "\n"
  end
  for index = 1, random(5) - 1 do
    local rule, types =
      random(4), random({ "t", "u", "t u", "blocked t", "allocatable activated u" })
    local action = {
      disp = random({ "invalid", "blocked", "allocatable", "activated", "valid", "odd" }),
      trigger = random({ "any-variant", "all-variants", "only-variants", false }),
      types = " " .. types .. " ",
      rule = rule <= 2 and rules[rule],
      wanted = random(3) > 1,
    }
    actions[index] = action
    tail[#tail + 1] = ('<action disp="%s"%s%s/>\n'):format(
      action.disp,
      attribute_of(action.trigger, types),
      attribute_of(MATCH[action.wanted], action.rule and "r" .. rule)
    )
  end
  return {
    xml = support.ruleset_text(table.concat(data), table.concat(tail)),
    entries = entries,
    actions = actions,
  }
end

local function entries_at(ruleset, label, at)
  local found = {}
  for _, entry in ipairs(ruleset.entries) do
    if
      label:sub(at, at + #entry.text - 1) == entry.text and entry.holds(label, at, #entry.text)
    then
      found[#found + 1] = entry
    end
  end
  return found
end

-- RFC 7940 8.1.
local function is_eligible(ruleset, label)
  local at = 1
  while at <= #label do
    local longest = 0
    for _, entry in ipairs(entries_at(ruleset, label, at)) do
      longest = math.max(longest, #entry.text)
    end
    if longest == 0 then
      return false
    end
    at = at + longest
  end
  return label ~= ""
end

-- RFC 7940 8.3. `types` is the route's types, each after a space.
local function disposition(ruleset, label, types, all_mapped)
  if not is_eligible(ruleset, label) then
    return "invalid"
  end
  for _, action in ipairs(ruleset.actions) do
    local any, all = false, types ~= ""
    for type in types:gmatch("%S+") do
      local listed = action.types:find(" " .. type .. " ", 1, true) ~= nil
      any, all = any or listed, all and listed
    end
    local triggers =
      { ["any-variant"] = any, ["all-variants"] = all, ["only-variants"] = all and all_mapped }
    if
      (not action.trigger or triggers[action.trigger])
      and (not action.rule or matches(action.rule, label, {}) == action.wanted)
    then
      return action.disp
    end
  end
  return types:match("invalid")
    or types:match("blocked")
    or types:match("allocatable")
    or types:match("activated")
    or "valid"
end

local STATUS = {
  activated = "active",
  allocatable = "reserved",
  valid = "reserved",
  blocked = "blocked",
  odd = "blocked",
}
local STRICTNESS = { active = 1, reserved = 2, blocked = 3 }

-- The status of each label of the bundle, or nil if the label is refused.
function model.bundle(ruleset, label)
  local statuses, is_refused = {}, not is_eligible(ruleset, label)
  local function walk(at, text, types, all_mapped, unchanged)
    if at > #label then
      local status = STATUS[disposition(ruleset, text, types, all_mapped)]
      if unchanged and (not status or status == "blocked") then
        is_refused = true
      end
      if (STRICTNESS[status] or 0) > (STRICTNESS[statuses[text]] or 0) then
        statuses[text] = status
      end
    end
    for _, entry in ipairs(entries_at(ruleset, label, at)) do
      local to, reflexive = at + #entry.text, false
      for _, variant in ipairs(entry.variants) do
        if variant.holds(label, at, #entry.text) then
          reflexive = reflexive or variant.text == entry.text
          local with_type = types
          if variant.type then
            with_type = types .. " " .. variant.type
          end
          walk(
            to,
            text .. variant.text,
            with_type,
            all_mapped,
            unchanged and variant.text == entry.text
          )
        end
      end
      if not reflexive then
        walk(to, text .. entry.text, types, false, unchanged)
      end
    end
  end
  walk(1, "", "", true, true)
  if is_refused then
    return nil
  end
  statuses[label] = "active"
  return statuses
end

return model
