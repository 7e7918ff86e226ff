-- Small random rulesets, whose names are often related.
local support = require "spec.support"

-- Not ASCII, for which a catalog needs no table and a zone does.
local LETTERS = { "α", "β", "γ", "δ", "ε" }
local ENTITIES = { { "h1", "r1" }, { "h1", "r1" }, { "h1", "r2" }, { "h2", "r1" }, { "h2" } }

-- With variants that are active from the start, reserved and blocked, mostly in one direction.
local function random_ruleset(random)
  local chars = {}
  for index, letter in ipairs(LETTERS) do
    local target, var = random(LETTERS), ""
    if target ~= letter and random(5) > 2 then
      local kind = random({ "activated", "allocatable", "allocatable", "blocked" })
      var = ('<var cp="%s" type="%s"/>'):format(support.hex(target), kind)
    end
    if index == 1 or random(8) > 1 then
      chars[#chars + 1] = ('<char cp="%s">%s</char>'):format(support.hex(letter), var)
    end
  end
  return support.ruleset_text(table.concat(chars))
end

return { LETTERS = LETTERS, ENTITIES = ENTITIES, ruleset = random_ruleset }
