local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused
local it_shared = support.needing_shared(it, pending)

local GERMAN = assert(idn.load "de")

local function german(policy, more)
  local parts = more or {}
  parts.origin, parts.tables, parts.policy = "example", { de = GERMAN }, policy
  return assert(idn.rulebook(parts))
end

local function ruleset(tag)
  return support.corpus_table(("rfc7940/second-level/%s.xml"):format(tag))
end

local function reason_of(decision)
  return decision.refusal and decision.refusal.reason
end

describe("a decision", function()
  it("says what to store and what to publish", function()
    local book = assert(idn.rulebook {
      origin = "中国",
      tables = { zh = assert(idn.load "zh-hans") },
    })
    assert.same({
      allowed = true,
      label = "臺灣",
      alabel = "xn--nnx388a",
      origin = "xn--fiqs8s",
      languages = { "zh" },
      key = book:key("台湾.中国"),
      digest = idn.index({ idn.load "zh-hans" }).digest,
      publish = { "台湾", "臺灣" },
      unpublish = {},
      keys = { book:key("台湾") },
      put = {
        {
          label = "臺灣",
          origin = "xn--fiqs8s",
          holder = "h",
          languages = { "zh" },
          active = { "台湾", "臺灣" },
          created = "2027-01-15T00:00:00Z",
          keys = { book:key("台湾") },
        },
      },
      remove = {},
      related = {},
      notes = {},
    }, book:decide("XN--NNX388A.中国", { holder = "h", time = "2027-01-15" }))
  end)

  it("refuses in a zone's words, with a key for every valid label", function()
    local zone = zones.create(":memory:", { de = "de" }, "same-entity")
    assert(zone:register("süß", { holder = "a" }))
    for _, label in ipairs({ "suess", "süß", "café", "a b", ("a"):rep(5000) }) do
      local _, message, detail = zone:register(label, { holder = "b" })
      detail.message = message
      local rows = { { label = "süß", holder = "a" } }
      local decision = assert(german("same-entity"):decide(label, { holder = "b" }, rows))
      assert.same({ false, detail, {} }, { decision.allowed, decision.refusal, decision.publish })
      assert.equal(zone:index_key(label), decision.key)
    end
  end)

  it("names the primary, and every related row even when it refuses", function()
    local rows = {
      { label = "süß", holder = "a", registrar = "r" },
      { label = "bahn", holder = "a", registrar = "r" },
      { label = "sueß", holder = "a", registrar = "r", active = { "sueß" } },
    }
    local book = german("same-entity")
    local own = book:decide("suess", { holder = "a", registrar = "r" }, rows)
    assert.same({ "süß", { "suess" } }, { own.primary, own.publish })
    assert.same({
      { label = "süß", origin = "example", same_entity = true },
      { label = "sueß", origin = "example", same_entity = true },
    }, own.related)
    for _, policy in ipairs({ "same-entity", { "same-entity", "idn-only" } }) do
      local other = german(policy):decide("suess", { holder = "a" }, rows)
      assert.same(
        { false, 2, false },
        { other.allowed, #other.related, other.related[1].same_entity }
      )
    end
  end)

  it("refuses a member that would pass the cap", function()
    local book = german({ source = 'return { preset "same-entity", max_active = 1 }' })
    local decision = book:decide("suess", { holder = "h" }, { { label = "süß", holder = "h" } })
    assert.equal("too_many_active", reason_of(decision))
  end)

  it("takes rows as a database gives them", function()
    local book = german("same-entity")
    for _, row in ipairs({
      { label = "SÜß", holder = 7, id = 1, created = print },
      { label = "XN--S-QFA0G.Example.", holder = "7", registrar = "", languages = "{DE}" },
      { label = "süß", holder = 7.0, origin = ".EXAMPLE", active = "süß.example, SUESS" },
      { label = "süß", holder = "7", languages = { "gone" } },
    }) do
      assert.equal("süß", book:decide("süss", { holder = "7" }, { row, row }).primary)
      assert.equal("held", reason_of(book:decide("süss", { holder = 8 }, { row })))
    end
  end)

  it("does not take PostgreSQL's NULL in an array for a label", function()
    local function may_have_null(active)
      return german():decide("null", {}, { { label = "x", holder = "h", active = active } }).allowed
    end
    assert.same({ true, false }, { may_have_null("{NULL}"), may_have_null('{"null"}') })
  end)

  it("counts a row that no table accepts, and a published label that is no variant", function()
    local guard = zones.ruleset("ab", "ab:blocked")
    local tables = { xx = zones.ruleset("bc", "") }
    local book = assert(idn.rulebook {
      origin = "x",
      tables = tables,
      guards = { guard },
      policy = "same-holder",
    })
    local stranger = { holder = "other" }
    assert.equal(
      "related",
      reason_of(book:decide("b", stranger, { { label = "a", holder = "h" } }))
    )
    assert.equal(
      "registered",
      reason_of(book:decide("a", stranger, { { label = "a", holder = "h" } }))
    )
    local rows = { { label = "c", holder = "h", active = { "b" } } }
    assert.equal("held", reason_of(book:decide("b", stranger, rows)))
  end)

  it("fails at a row that cannot be read, and names it", function()
    local good = { label = "süß", holder = "h" }
    for complaint, row in pairs({
      ['row 2, "a b": .* space'] = { label = "a b", holder = "h" },
      ["row 2: it has no label"] = { name = "a", holder = "h" },
      ["row 2: it has no fields"] = "a",
      ["no holder"] = { label = "a" },
      ["holder must be text"] = { label = "a", holder = {} },
      ["not under its origin"] = { label = "a.example", holder = "h", origin = "com" },
      ["the date"] = { label = "a", holder = "h", created = "soon" },
      ["active must be a list"] = { label = "a", holder = "h", active = true },
      ["cannot start a label"] = { label = "a", holder = "h", active = { "-" } },
      ["row 1 has this name for another"] = { label = "SÜß", holder = "other" },
    }) do
      local _, message, detail = german():decide("bahn", { holder = "h" }, { good, row })
      assert.matches(complaint, message)
      assert.same({ "bad_row", 2 }, { detail.reason, detail.row })
    end
    assert.error_matches(function()
      german():decide("a", {}, { good, nil, good })
    end, "the rows must be a list")
    local many = {}
    for index = 1, 10001 do
      many[index] = good
    end
    assert.equal(10000, refused("limit", german():decide("a", {}, many)).limit)
  end)

  it("passes over rows of other TLDs", function()
    local rows =
      { { label = "süß", holder = "h", origin = "com" }, { label = "süß.net", holder = "h" } }
    assert.is_true(german():decide("süß", { holder = "other" }, rows).allowed)
  end)

  it("counts a legacy name, and lets its holder delete it", function()
    local book, rows =
      german("same-entity"), { { label = "xn--i-7iq", holder = "h", active = { "i❤", "ilove" } } }
    assert.same({ "ilove", "i❤" }, book:keys(rows[1]))
    assert.equal("held", reason_of(book:decide("ilove", { holder = "other" }, rows)))
    assert.equal("disallowed_character", reason_of(book:decide("i❤", { holder = "other" }, rows)))
    local deletion = book:decide("i❤", { action = "delete", holder = "h" }, rows)
    assert.same({ { "ilove", "i❤" }, "i❤" }, { deletion.unpublish, deletion.remove[1].label })
  end)

  it("lets only the entity that has a name change it, or the operator", function()
    local rows = { { label = "süß", holder = "h", registrar = "r" } }
    local function activate(asker)
      asker.action = "activate"
      return german("same-entity", { withheld = { w = { "bahn" } } }):decide("suess", asker, rows)
    end
    for _, asker in ipairs({
      {},
      { holder = "h" },
      { registrar = "r" },
      { holder = "x", registrar = "r" },
    }) do
      assert.same({ "not_sponsor", {} }, { reason_of(activate(asker)), activate(asker).put })
    end
    assert.same({ "suess" }, activate({ holder = "h", registrar = "r" }).publish)
    assert.same({ "suess", "süß" }, activate({ override = true }).put[1].active)
  end)

  it("fails at an option of another action", function()
    refused("bad_request", german():decide("a", { holder = "h", to_holder = "other" }))
    refused("bad_request", german():decide("a", { holder = "h", action = "transfer" }))
  end)

  it("asks for the rows of every key that bears on the name", function()
    local rows = { { label = "old", holder = "h", active = { "old", "bar" } } }
    assert.same({ "bar" }, german():decide("bar").keys)
    assert.same({ "bar", "old" }, german():decide("bar", {}, rows).keys)
  end)

  it("fails on keys that were made under other tables", function()
    local digest = german().digest
    assert(
      german("same-entity", { withheld = { more = { "a" } } }):decide("b", { digest = digest })
    )
    local guarded = german(nil, { guards = { zones.ruleset("ab", "ab:blocked") } })
    assert.equal("stale_keys", refused("invalid", guarded:decide("b", { digest = digest })).reason)
  end)

  it("blames a policy that adds a label with another key", function()
    local source = [[return { filter = function(bundle, request)
      return bundle:with(idn.set { request.label .. "s" }, "reserved")
    end }]]
    local _, message, detail = german({ source = source, name = "plural.lua" }):decide("a")
    assert.matches("^plural.lua:1: .*another index key", message)
    assert.equal("script_fault", detail.reason)
  end)

  it("passes the time, the data and the override on", function()
    local source = [[return { admit = function(request)
      request.notes.seen = request.time .. request.origin .. request.data.x
      return true
    end }]]
    local book = german({ source = source }, { withheld = { reserved = { "nic" } } })
    local options = { time = "2027-01-15", data = { x = "!" } }
    local decision = book:decide("nic", options)
    assert.same(
      { "withheld", "2027-01-15T00:00:00Zexample!" },
      { reason_of(decision), decision.notes.seen }
    )
    options.override = true
    assert.is_true(book:decide("nic", options).allowed)
  end)

  it("needs no table for ASCII where there is none, or where it is told so", function()
    local russian = { ru = support.table({ "д;;" }) }
    local function reason(parts, label)
      parts.origin, parts.policy = "x", { "one-language", "rfc4713", "valid-only", "unambiguous" }
      return reason_of(assert(idn.rulebook(parts)):decide(label))
    end
    assert.is_nil(reason({}, "shop"))
    assert.equal("no_language", reason({}, "д"))
    assert.equal("missing_character", reason({ tables = russian }, "shop"))
    assert.is_nil(reason({ tables = russian, ascii = true }, "shop"))
    assert.equal("not_admitted", reason({ ascii = false, tables = { GERMAN } }, "shop"))
  end)

  it("follows IDNA2003 through tables, lists, rows and scripts", function()
    local book = assert(idn.rulebook {
      origin = "x",
      protocol = "idna2003",
      tables = { xx = support.table({ "♥;;♡", "♡;;♥", "s;;", "a;;" }) },
      withheld = { reserved = { "aß" } },
      policy = {
        source = [[return { preset "same-entity", preset "rfc4713", preset "valid-only",
        preset("withheld", { names = { "ßa" } }) }]],
      },
    })
    assert.same({ "ss", "ss" }, { book:decide("ß").label, book:key("ß") })
    assert.equal("withheld", reason_of(book:decide("ass")))
    assert.equal("not_admitted", reason_of(book:decide("ssa")))
    assert.equal("xn--g6h", book:decide("♥").alabel)
    assert.equal("held", reason_of(book:decide("♡", {}, { { label = "xn--g6h", holder = "h" } })))
  end)

  it("comes from a zone's rulebook too, after the zone is closed", function()
    local family = zones.family(support.path(".db"), "same-entity", { de = "de" }, { de = "de" })
    assert(family[1]:set_withheld({ "nic" }))
    local book, digest = assert(family[1]:rulebook()), german().digest
    family[1]:close()
    family[2]:close()
    assert.same({ { "a", "b" }, digest }, { book.family, book.digest })
    assert.equal("withheld", reason_of(book:decide("nic")))
    local rows = { { label = "süß", holder = "h", origin = "b" } }
    assert.equal("b", book:decide("suess", {}, rows).refusal.origin)
  end)

  it("loads no database driver", function()
    local script = [[
      local idn = require "idnbundle"
      local book = idn.rulebook { origin = "x", tables = { idn.load "de" }, withheld = { w = { "a" } } }
      assert(book:decide("süß", { holder = "h" }, { { label = "suess", holder = "h" } }))
      require "idnbundle.cli.parser"()
      require "idnbundle.catalog"
      for module in pairs(package.loaded) do print(module) end
    ]]
    local loaded = support.run(support.lua .. " " .. support.write(support.path(".lua"), script))
    assert.matches("idnbundle.rulebook.judge", loaded)
    for _, module in ipairs({ "sqlite", "pq", "store", "zone" }) do
      assert.not_matches("idnbundle%." .. module, loaded)
    end
  end)

  it_shared("keeps a blocked variant from the holder too", function()
    local book = assert(idn.rulebook {
      origin = "x",
      tables = { ["und-Latn"] = ruleset("und-Latn") },
      policy = "same-entity",
    })
    local decision = book:decide(
      "strásse",
      { holder = "h" },
      { { label = "straße", holder = "h" } }
    )
    assert.same({ "held", "blocked" }, { reason_of(decision), decision.refusal.status })
  end)

  it("writes no name back into the DNS that its row leaves out", function()
    local rows = { { label = "süß", holder = "ann", active = {}, created = "2020-01-01" } }
    local book = german("same-entity")
    local moved =
      book:decide("süß", { action = "transfer", holder = "ann", to_holder = "bob" }, rows)
    assert.same({ "bob", {}, {} }, { moved.put[1].holder, moved.put[1].active, moved.publish })
    local activated = book:decide("suess", { action = "activate", holder = "ann" }, rows)
    assert.same({ { "suess" }, { "suess" } }, { activated.put[1].active, activated.publish })
    assert.is_false(book:decide("süß", { holder = "cy" }, moved.put).allowed)
  end)
end)

describe("a label with 98,304 preferred forms, of which nearly all are too long", function()
  local LABEL =
    "岩岩罈罈喦喦罈罈岩喦干岩罈岩罈喦喦喦岩喦岩岩喦岩喦喦喦岩喦罈岩罈喦岩喦罈喦岩喦罈喦岩罈罈罈岩罈"
  local function chinese()
    return assert(idn.load(support.SHARED .. "/corpus/rfc3743/twnic_zh-tw_4.0.1-body.txt"))
  end

  it_shared("is not refused for its cost", function()
    local book = assert(idn.rulebook { origin = "example", tables = { zh = chinese() } })
    local decision = assert(book:decide(LABEL, { holder = "h" }))
    assert.same({ 2, decision.publish }, { #decision.publish, decision.put[1].active })
  end)

  it_shared("has a preview that keeps to its budget", function()
    local zone = assert(idn.create_zone(":memory:", { origin = "example" }))
    assert(zone:add_table("zh", chinese()))
    local previewer, preview = assert(zone:previewer():load()), nil
    local steps = support.steps(function()
      preview = assert(previewer:bundle(LABEL, { budget = 100000, part = "first" }))
    end)
    assert.is_true(steps < 1000000, steps)
    assert.equal("active", preview:status(LABEL))
  end)
end)
