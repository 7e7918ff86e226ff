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
          after[#after + 1] = label > cursor and label or nil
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
