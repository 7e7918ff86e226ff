local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local BEFORE = { "", "", "www.", "https://www.", "https://shop.", "St. ", "my " }
local LABELS =
  { "bücher", "buecher", "聯想", "联想", "nic", "schön", "a_b", "-x", "é", "xn--abc" }
local AFTER =
  { "", ".com", ".example", ".exmaple", ".测试", ". example", ".co.example", ".com/a" }

-- Follows each suggestion for seeded texts, as a link does, and returns how many there were.
local function follow_all(search, is_open)
  local random, followed = support.random(22), 0
  local function one_of(list)
    return list[random(#list)]
  end
  for _ = 1, 400 do
    local text = one_of(BEFORE) .. one_of(LABELS) .. one_of(AFTER)
    local answer = assert(search(text))
    for _, suggestion in ipairs(answer.suggestions) do
      if not answer.refusal or answer.refusal.reason ~= "unknown_origin" then
        suggestion = suggestion .. "." .. answer.origin
      end
      assert.is_true(is_open(suggestion), text .. " suggests " .. suggestion)
      followed = followed + 1
    end
  end
  return followed
end

describe("a zone's suggestions", function()
  local zone, sibling
  setup(function()
    local dsn = support.path(".db")
    zone = zones.create(dsn, { de = "de", ["zh-hant"] = "zh-hant" }, "same-entity")
    sibling = zones.create(dsn, { ["zh-hans"] = "zh-hans" }, "same-entity", "测试", "example")
    assert(zone:set_withheld({ "nic", "st-nic" }))
    assert(
      zone:register("聯想", { holder = "h" }) and zone:register("buecher1", { holder = "h" })
    )
  end)

  it("are each open to anyone", function()
    local followed = follow_all(function(text)
      return zone:search(text)
    end, function(name)
      return zone:search(name).open_to == "anyone"
    end)
    assert.is_true(followed > 300)
  end)

  it("are what the customer meant", function()
    for text, expected in pairs({
      ["https://www.bücher.com/"] = "bücher.example",
      ["https://shop.bücher.example/"] = "bücher.example",
      ["bücher.exmaple"] = "bücher.example",
      ["www.聯想.com"] = "聯想1.example",
      ["my shop.com"] = "my-shop.example",
      ["St. Pauli"] = "st-pauli",
      ["St. Pauli.example"] = "st-pauli",
    }) do
      assert.equal(expected, zone:search(text).suggestions[1], text)
    end
    assert.equal("anyone", zone:search("bücher. example").open_to)
  end)

  it("come with the ending as it was typed, and the zones that accept the name", function()
    assert.equal("Bücher.example", zone:search("shop.Bücher.example").refusal.ending)
    assert.same({ "example" }, sibling:search("schön").other_origins)
    assert.is_nil(sibling:search("bücher1").other_origins)
    assert.equal("bad_alabel", zone:search("xn--abc").refusal.reason)
  end)
end)

describe("a catalog's suggestions", function()
  local catalog
  setup(function()
    catalog = assert(idn.catalog(catalogs.folder({
      ["example/de.txt"] = support.read("tables/de.txt"),
      ["example/withheld/ours.txt"] = "nic\nst-nic\nmy-nic\n",
      ["xn--0zwm56d/zh-hans.txt"] = support.read("tables/zh-hans.txt"),
    })))
  end)

  it("are each offered", function()
    local followed = follow_all(function(text)
      return catalog:offer(text, { origin = "example" })
    end, function(name)
      return catalog:offer(name).name ~= nil
    end)
    assert.is_true(followed > 300)
    assert.equal("withheld", catalog:offer("nic.example").refusal.reason)
  end)

  it("need not be asked for where a policy admits the name in a later language", function()
    local picky = assert(idn.catalog(catalogs.folder({
      ["example/de.txt"] = support.read("tables/de.txt"),
      ["example/sv.txt"] = support.read("tables/sv.txt"),
      ["example/policy.lua"] = [[return { admit = function(request)
        return request.languages[1] == "sv", "Swedish only"
      end }]],
    })))
    assert.same({ "sv" }, picky:search("bär.example").languages)
    assert.matches("Swedish only", picky:search("süß.example").refusal.message)
  end)

  it("mend both the label and the ending", function()
    assert.equal("my-shop.example", catalog:search("my shop.com").suggestions[1])
    assert.same({ "bücher.example" }, catalog:search("shop.bücher.example").suggestions)
  end)
end)
