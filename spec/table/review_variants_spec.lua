local idn = require "idnbundle"
local model = require "spec.support.lgr_model"
local support = require "spec.support"

local STRICTNESS = { active = 1, reserved = 2, blocked = 3 }

local LABELS = { "" }
for _, shorter in ipairs(LABELS) do
  for letter in ("abcd"):sub(1, 4 * math.min(1, 4 - #shorter)):gmatch(".") do
    LABELS[#LABELS + 1] = shorter .. letter
  end
end

local function falls_short(subject, reference, label, variant)
  local ours = idn.bundle(label, subject):status(variant)
  local theirs = idn.bundle(label, reference):status(variant)
  if not theirs then
    return false
  elseif not ours then
    return subject:check(variant) ~= nil
  end
  return STRICTNESS[ours] < STRICTNESS[theirs]
end

-- By building both bundles of every short label.
local function find_shortfall(subject, reference)
  for _, label in ipairs(LABELS) do
    local ours, theirs = idn.bundle(label, subject), idn.bundle(label, reference)
    if ours and theirs then
      local weaker = ours.active * (theirs.reserved + theirs.blocked)
        + ours.reserved * theirs.blocked
      for variant in (weaker + (theirs:all() - ours:all())):labels() do
        if falls_short(subject, reference, label, variant) then
          return label .. " " .. variant
        end
      end
    end
  end
end

local TYPES = { "blocked", "allocatable", "activated", "t", "u", "invalid" }

-- Each is a pattern, and what becomes of one of its matches.
local MUTATIONS = {
  { "<var [^>]*/>", "" },
  { "<action [^>]*/>", "" },
  { ' [not-]*when="%w+"', "" },
  { " when=", " not-when=" },
  { " not%-when=", " when=" },
  { " match=", " not-match=" },
  { "any%-variant", "all-variants" },
  { "all%-variants", "only-variants" },
  { "<start/>", "" },
  { "<end/>", "" },
  { "<any/>", '<char cp="0061"/>' },
  { '<var cp="%x+"', '%0 when="r1"' },
  { ' type="%a+"', ' type="TYPE"' },
  { ' disp="%a+"', ' disp="TYPE"' },
}

local function mutate(random, text)
  local mutation = random(MUTATIONS)
  local _, count = text:gsub(mutation[1], "")
  local chosen, replacement = random(count + 1), mutation[2]:gsub("TYPE", random(TYPES))
  return (
    text:gsub(mutation[1], function(found)
      chosen = chosen - 1
      return chosen == 0 and (found:gsub("^.*$", replacement))
    end)
  )
end

describe("the review of variants", function()
  it("agrees with brute force on seeded mutants of mappings, contexts and actions #once", function()
    local tally = { shown = 0, refuted = 0, undecided = 0, at_limit = 0 }
    for seed = 1, support.seeds(150, 3000) do
      local random = support.random(seed)
      local text = model.random_ruleset(random).xml
      local reference = idn.parse(text)
      for round = 1, 8 do
        local mutated = mutate(random, text)
        local mutant = reference and mutated ~= text and idn.parse(mutated)
        if mutant then
          local review, what = assert(idn.review(mutant, reference)), seed .. " " .. round
          local verdict = "undecided"
          if review.keeps_variants then
            verdict = "shown"
            assert.is_nil(find_shortfall(mutant, reference), what)
          elseif review.keeps_variants == false then
            verdict = "refuted"
          end
          for _, finding in ipairs(review.findings) do
            if finding.kind == "missing_variant" or finding.kind == "weaker_disposition" then
              assert.is_true(falls_short(mutant, reference, finding.example, finding.variant), what)
            end
          end
          assert.equal(review.within == true and verdict == "shown", review.passes, what)
          tally[verdict] = tally[verdict] + 1
        end
      end
      local itself = reference and idn.review(reference, idn.parse(text))
      if itself and not itself.passes then -- a rule's automaton can be too large to compare
        assert.matches("over the limit of %d+ steps in matching rules", itself.undecided)
        assert.same({ true, {} }, { itself.keeps_variants, itself.findings })
        tally.at_limit = tally.at_limit + 1
      end
    end
    assert.is_true(tally.at_limit <= support.seeds(150, 3000) / 1000)
    assert.is_true(tally.refuted > 20 and tally.shown > 3 * tally.undecided)
  end)

  it("says what it doubts, and does not pass, where no label shows a difference", function()
    local data =
      '<char cp="0061"><var cp="0062" type="blocked"%s/></char><char cp="0062"/><char cp="002D"/>'
    local rule =
      '<rule name="r"><look-behind><start/><char cp="002D"/></look-behind><anchor/></rule>'
    local subject = idn.parse(support.ruleset_text(data:format(' not-when="r"'), rule))
    local review = idn.review(subject, idn.parse(support.ruleset_text(data:format(""))))
    assert.same({ true, false, nil }, { review.within, review.passes, review.keeps_variants })
    assert.matches("a (U+0061) as b (U+0062)", review.undecided, 1, true)
  end)

  it("compares text tables, and a table with the ruleset that it converts to", function()
    local full = support.table({ "a;b;b,c", "b;b;a", "c;;a" })
    local converted = idn.parse(assert(idn.convert(full, "rfc7940")))
    assert.is_true(idn.review(full, converted).passes and idn.review(converted, full).passes)
    assert.is_true(idn.review(support.table({ "a;;b,c", "b;;a", "c;;a" }), full).passes)
    assert.is_false(idn.review(full, support.table({ "a;;b,c", "b;;a", "c;;a" })).keeps_variants)
    for _, name in ipairs({ "de", "zh-hant" }) do
      assert.is_true(idn.review(idn.load(name), idn.load(name)).passes)
    end
  end)
end)

describe("the review of a loosened copy of ICANN's ruleset", function()
  local it = support.needing_shared(it, pending)

  local function first_kind(tag, loosen)
    local reference = support.corpus_table(("rfc7940/second-level/%s.xml"):format(tag))
    local subject = assert(idn.parse((loosen(reference.source))))
    local review = assert(idn.review(subject, reference))
    assert.same({ true, false, false }, { review.within, review.keeps_variants, review.passes })
    local finding = review.findings[1]
    assert.is_true(falls_short(subject, reference, finding.example, finding.variant))
    return finding.kind
  end

  it("finds blocked variants that are activated", function()
    assert.equal(
      "weaker_disposition",
      first_kind("fr", function(text)
        return text:gsub('disp="blocked"', 'disp="activated"')
      end)
    )
  end)

  it("finds an action that only a combination of types reaches", function()
    assert.equal(
      "weaker_disposition",
      first_kind("de", function(text)
        return text:gsub('(<action disp=)"[%w-]+"([^>]*fallback)', '%1"allocatable"%2')
      end)
    )
  end)

  it("finds a mapping that holds only near the start", function()
    assert.equal(
      "missing_variant",
      first_kind("und-Cyrl", function(text)
        local rule =
          '<rule name="early"><look-behind><start/><any count="0:1"/></look-behind><anchor/></rule>'
        return text:gsub('<var cp="045[67]"', '%0 when="early"'):gsub("<rules>", "%0" .. rule)
      end)
    )
  end)
end)
