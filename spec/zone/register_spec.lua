local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused, sets = support.refused, support.sets

local CHINESE, by = zones.CHINESE, zones.by

zones.on_each_store({ describe, setup, teardown }, "a zone", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("registers a label with its variants, as one package", function()
    local _, dsn = create(CHINESE)
    local zone = idn.open_zone(dsn, nil, {
      clock = function()
        return 86400
      end,
    })
    finally(function()
      zone:close()
    end)
    local package = assert(
      zone:register(
        "聯想",
        by(
          "h1",
          { languages = { "zh-cn", "ZH-TW" }, registrar = "r1", ns = { "NS1.Bücher.net." } }
        )
      )
    )
    assert.same(
      { active = { "联想", "聯想" }, reserved = { "聨想" }, blocked = {} },
      sets(package)
    )
    local found = zone:lookup(select(2, idn.prepare("聨想")))
    assert.same(sets(package), sets(found))
    assert.same({
      "聯想",
      "h1",
      "r1",
      { "zh-cn", "zh-tw" },
      "1970-01-02T00:00:00Z",
      { "ns1.xn--bcher-kva.net" },
    }, { found.label, found.holder, found.registrar, found.languages, found.created, found.ns })
    assert.same({
      language = "zh-tw",
      revision = 1,
      version = "1",
      digest = idn.load("rfc3743-zh-tw"):info().digest,
    }, found.tables[2])
    assert.same({ status = "reserved", package = "聯想" }, zone:check("聨想"))
    assert.same({ status = "available" }, zone:check("想"))
    for _, label in ipairs({ "聯想", "联想", "聨想" }) do
      assert.equal(
        "聯想",
        refused("taken", zone:register(label, by("h2", { languages = { "zh-cn" } }))).package
      )
    end
    refused("not_found", zone:lookup("想"))
  end)

  it("refuses what its tables do not allow, and says what to do", function()
    local zone = create(CHINESE)
    local _, message =
      refused("not_in_table", zone:register("联想集团", by("h", { languages = { "zh-tw" } })))
    assert.equal(
      "cannot register 联想集团: 联 (U+8054) at position 1 is not in the zh-tw table",
      message
    )
    refused("not_in_table", zone:check("联", { languages = { "zh-tw" } }))
    assert.matches(
      "has zh%-cn, zh%-tw",
      (select(2, refused("not_found", zone:register("想", by("h", { languages = { "" } })))))
    )
    assert.same({ "zh-cn" }, zone:try("联").languages)
    assert.same({ "zh-cn" }, zone:try("聯").languages) -- under which 联 is active too
    assert.equal("zh-cn", refused("not_in_table", zone:try("联x")).language)
    assert(zone:set_default_languages({ "zh-tw" }))
    assert.same({ "zh-tw" }, zone:register("想", by("h")).languages)
    refused("idna", zone:check("a_b"))
    refused("invalid", zone:register("集", by("h\0")))
  end)

  it("activates only the requested label past the cap, and says so", function()
    local zone = create({ xx = { "a;a,b;" } })
    assert.same(
      { 64 },
      { zone:register("aaaaaa", by("h")).active:count(), zone:lookup("aaaaaa").capped }
    )
    local package = zone:register(("a"):rep(50), by("h"))
    assert.same(
      { 1, 2 ^ 50 - 1, true },
      { package.active:count(), package.reserved:count(), package.capped }
    )
  end)

  it("checks a label together with its origin", function()
    local zone = create({ he = "he" }, nil, "5th.example")
    assert.equal(1, refused("bidi", zone:register("שלום", by("h"))).condition)
    zone:close()
    zone = create({ xx = { "a;1;", "1;;" } }, nil, "ישראל")
    refused("bidi", zone:check("11"))
    assert.equal("blocked", zone:register("aa", by("h")):status("11"))
  end)

  it("gives one of four racing processes the name, and the others `taken`", function()
    local zone, dsn = create({
      xx = { "a;;b,c,d", "b;;a,c,d", "c;;a,b,d", "d;;a,b,c", "0;;", "1;;", "2;;", "3;;", "4;;" },
    })
    local origin = zone.origin
    local wins = zones.race(dsn, { a = origin, b = origin, c = origin, d = origin })
    assert.same({ 25, 25 }, { wins, zone:info().packages })
  end)
end)
