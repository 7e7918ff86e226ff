-- How far the shipped Chinese tables agree with the published .tw table.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local tools = require "bench.tools"

if not inputs.HAS_CORPUS then
  return tools.needs_corpus("agreement with the published .tw table")
end

local tw = assert(idn.load(inputs.CHINESE_TABLE))

---@return table<string, true> pairs Each ordered pair of a character and a variant.
---@return table<string, string> preferred
local function read(language_table)
  local found, preferred = {}, {}
  for entry in language_table:entries() do
    local simplified = {}
    if entry.simplified then
      table.insert(simplified, entry.text)
    end
    for _, variant in ipairs(entry.variants) do
      found[entry.text .. variant.text] = true
      if variant.simplified then
        table.insert(simplified, variant.text)
      end
    end
    preferred[entry.text] = table.concat(simplified)
  end
  return found, preferred
end

--- Reports how often `test` gives true. It gives nil where there is nothing to compare.
local function share(what, of, test)
  local total, agreeing = 0, 0
  for key, value in pairs(of) do
    local agrees = test(key, value)
    if agrees ~= nil then
      total = total + 1
    end
    if agrees then
      agreeing = agreeing + 1
    end
  end
  tools.report(what .. ", percent", 100 * agreeing / total, nil, "%d of %d", agreeing, total)
end

local their_pairs, their_preferred = read(tw)
for _, name in ipairs({ "zh-hans", "zh-hant" }) do
  local our_pairs, our_preferred = read(assert(idn.load(name)))
  share(name .. " has .tw's characters", their_preferred, function(text)
    return our_preferred[text] ~= nil
  end)
  share(name .. " has .tw's variant pairs", their_pairs, function(pair)
    return our_pairs[pair] == true
  end)
  share(".tw has " .. name .. "'s variant pairs", our_pairs, function(pair)
    return their_pairs[pair] == true
  end)
  share(name .. " prefers what .tw does", our_preferred, function(text, preferred)
    return their_preferred[text] and their_preferred[text] == preferred
  end)
end
