local idn = require "idnbundle"
local lgr_model = require "spec.support.lgr_model"
local model = require "spec.support.model"
local support = require "spec.support"

local refused = support.refused
local sets = support.sets
local it_shared = support.needing_shared(it, pending)
local ALPHABET = lgr_model.ALPHABET

local function assert_same_bundles(random, a, b)
  for _ = 1, 12 do
    local label = support.word(random, ALPHABET, 3)
    local expected, actual = idn.bundle(label, { a }), idn.bundle(label, { b })
    assert.same(
      expected and sets(expected),
      actual and sets(actual),
      label .. "\n" .. a.source .. "\n" .. b.source
    )
  end
end

describe("convert", function()
  it("gives the same bundles or says what would be lost, there and back", function()
    local random, converted = support.random(6), {}
    for round = 1, 240 do
      local rows = model.random_rows(random, ALPHABET)
      if round % 3 == 0 then
        for _, row in pairs(rows) do
          row[1] = {}
        end
      end
      local original
      if round % 8 == 1 then
        original = assert(idn.parse(lgr_model.random_ruleset(random).xml))
      else
        original = model.compile(rows)
      end
      local closure = random(3) == 1
      local expected = idn.parse(original.source, { closure = closure })
      for _, format in ipairs({ "rfc3743", "rfc4290", "rfc7940" }) do
        local text, _, detail = idn.convert(original, format, { closure = closure })
        assert.is_true(text ~= nil or detail.code == "lossy" and #detail.lost > 0)
        if text then
          converted[format] = (converted[format] or 0) + 1
          assert_same_bundles(random, expected, assert(idn.parse(text)))
          local back = idn.convert(idn.parse(text), "rfc3743")
          local returned = expected
          if back then
            returned = assert(idn.parse(back))
          end
          assert_same_bundles(random, expected, returned)
        end
      end
    end
    assert.is_true(converted.rfc3743 > 100 and converted.rfc4290 > 30 and converted.rfc7940 > 60)
  end)

  it("refuses to drop a mapping that closure gave to a sequence", function()
    refused(
      "lossy",
      idn.convert(support.table({ "b;;", "e;;ba", "ae;;" }), "rfc3743", { closure = true })
    )
  end)

  it("keeps two preferences", function()
    local original = idn.parse("0061;0062;0063;0064\n0062;0062;0061;\n0063;;;")
    for _, format in ipairs({ "rfc3743", "rfc7940" }) do
      assert_same_bundles(support.random(1), original, idn.parse(idn.convert(original, format)))
    end
    assert.matches("prefers", refused("lossy", idn.convert(original, "rfc4290")).lost[1])
  end)

  it_shared("writes XML that the schema accepts, with the published bundles", function()
    local converted = {}
    for _, case in ipairs(support.vectors("text-tables")) do
      local path = case.tables[1]
      if not converted[path] then
        local text = assert(idn.convert(support.corpus_table(path), "rfc7940"))
        support.run(
          ("xmllint --noout --relaxng %s/corpus/rfc7940/lgr.rng %s"):format(
            support.SHARED,
            support.write(support.path(), text)
          )
        )
        converted[path] = idn.parse(text)
      end
      local bundle = not case.tables[2] and idn.bundle(case.label, { converted[path] })
      assert.same(
        not case.tables[2] and case.reserved,
        bundle and support.list(bundle.reserved),
        case.label
      )
    end
  end)
end)
