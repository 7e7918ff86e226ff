local idn = require "idnbundle"
local support = require "spec.support"

local list, refused = support.list, support.refused

describe("sets", function()
  it("agree with plain tables under every operation", function()
    local random = support.random(1)
    local function draw()
      local labels, members = {}, {}
      for index = 1, random(25) - 1 do
        labels[index] = support.word(random, { "a", "b", "é", "臺", "𠀀" }, 3)
        members[labels[index]] = true
      end
      return idn.set(labels), members
    end
    for _ = 1, 200 do
      local s, a = draw()
      local t, b = draw()
      local union, both, only = {}, {}, {}
      for _, members in ipairs({ a, b }) do
        for label in pairs(members) do
          union[label], both[label], only[label] = true, a[label] and b[label], not b[label] or nil
        end
      end
      for _, case in ipairs({ { s + t, union }, { s * t, both }, { s - t, only } }) do
        local set, expected = case[1], support.keys(case[2])
        assert.same(expected, list(set))
        assert.same(
          { #expected, true, #expected == 0 },
          { set:count(), select(2, set:count()), set:is_empty() }
        )
        -- Minimal automata are unique, so however a set was made it has one encoding.
        assert.equal(idn.set(expected):encode(), set:encode())
        assert.same(expected, list(idn.decode_set(set:encode())))
        local cursor, after = support.word(random, { "a", "b", "c", "臺" }, 3), {}
        for _, label in ipairs(expected) do
          if label > cursor then
            after[#after + 1] = label
          end
        end
        assert.same(after, list(set, { after = cursor }))
        assert.equal(case[2][cursor] or false, set:contains(cursor))
      end
    end
  end)

  it("take and give A-labels, in the order of the U-labels", function()
    local set = idn.set({ "z", "xn--tda", "Ü", "a" })
    assert.same({ "a", "z", "xn--tda" }, list(set, { form = "alabel" }))
    assert.same({}, list(set, { after = "xn--tda" }))
    assert.is_true(set:contains("XN--TDA"))
    assert.is_false(set:contains("\255"))
  end)

  it("page by cursor", function()
    local set = idn.set({ "a", "b", "c" })
    assert.same({ { "a", "b" }, "b" }, { set:page({ limit = 2 }) })
    assert.same({ { "c" } }, { set:page({ limit = 2, after = "b" }) })
    assert.same({}, list(set, { limit = 0 }))
  end)

  it("filter by function and by character", function()
    local set = idn.set({ "ab", "b", "cé" })
    assert.same(
      { "ab", "cé" },
      list(set:filter(function(label)
        return #label > 1
      end))
    )
    assert.same({ "b" }, list(set:without("éa")))
    assert.equal("abcé", set:characters())
  end)

  it("refuse an invalid label, and say which", function()
    assert.equal(2, refused("idna", idn.set({ "a", "-" })).index)
  end)

  it("keep their stored form", function()
    assert.equal("\1\0\3\3\1\3\98\1\4\97\1\1\2", idn.set({ "a", "ab", "b" }):encode():sub(1, -5))
  end)

  it("notice any damaged or missing byte", function()
    local bytes = idn.set({ "臺灣", "台湾", "abc" }):encode()
    for index = 1, #bytes do
      refused("store", idn.decode_set(bytes:sub(1, index - 1)))
      for _, change in ipairs({ 1, 128, 255 }) do
        local byte = string.char((bytes:byte(index) + change) % 256)
        refused("store", idn.decode_set(bytes:sub(1, index - 1) .. byte .. bytes:sub(index + 1)))
      end
    end
  end)

  it("do not mix protocols", function()
    assert.error_matches(function()
      return idn.set({ "a" }) + idn.set({ "☃" }, { protocol = "idna2003" })
    end, "different IDNA options")
  end)
end)

describe("a set whose candidates are mostly invalid", function()
  local core = require "idnbundle.core"

  -- Every way to choose one text from each list, in order, that is a valid label as it stands.
  local function valid_products(choices)
    local texts = { "" }
    for _, choice in ipairs(choices) do
      local longer = {}
      for _, text in ipairs(texts) do
        for _, part in ipairs(choice) do
          longer[#longer + 1] = text .. part
        end
      end
      texts = longer
    end
    local valid = {}
    for _, text in ipairs(texts) do
      if idn.prepare(text) == text then
        valid[#valid + 1] = text
      end
    end
    table.sort(valid)
    return valid, #texts
  end

  it("loses no label to pruning, or to a page that has spent its budget", function()
    local random, mixed = support.random(63), 0
    for _ = 1, 150 do
      local base, spread = random({ 0x4E00, 0x3400, 0x20000 }), random({ 3, 100, 1500 })
      local variants = { "a", random({ "\204\129", "b" }) } -- an accent, which NFC may join to its letter
      for index = 3, 4 do
        variants[index] = core.character(base + index * spread + random(2))
      end
      local choices, label = {}, "e" .. ("x"):rep(random(16) + 33)
      choices[1] = { label }
      for index = 2, 6 do
        choices[index], label = variants, label .. "a"
      end
      local language_table =
        support.table({ "e;;", "x;;", "a;;" .. table.concat(variants, ",", 2) })
      local all = idn.bundle(label, { language_table }):all()
      local expected, candidates = valid_products(choices)
      if #expected < candidates / 2 then
        mixed = mixed + 1
      end
      assert.same(expected, support.list(all))
      assert.equal(#expected, (all:count()))
      local found, cursor, budget = {}, nil, random(300) - 1
      repeat
        local page
        page, cursor = all:page({ limit = 20, after = cursor, budget = budget })
        for _, listed in ipairs(page) do
          found[#found + 1] = listed
        end
      until not cursor
      assert.same(expected, found)
    end
    assert.is_true(mixed > 20)
  end)

  it("passes over all candidates under a prefix at once, if they are too long", function()
    local reserved = idn.bundle(("a"):rep(58), { support.table({ "a;;中,龥,𠀀" }) }).reserved
    assert.same(
      { {}, ".4e2d" .. (".20000"):rep(57) },
      { reserved:page({ after = "中龥", budget = 0 }) }
    )
  end)
end)
