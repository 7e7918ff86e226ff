local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local model = require "spec.support.family_model"
local policy = require "idnbundle.policy"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

describe("a search in a zone", function()
  local zone
  before_each(function()
    zone = zones.create(support.path(".db"), { de = "de", ["zh-hant"] = "zh-hant" }, "same-entity")
    assert(zone:set_default_languages({ "zh-hant" }) and zone:set_withheld({ "nic", "nic1" }))
    assert(zone:register("süß", { holder = "h1", registrar = "r1", languages = { "de" } }))
  end)

  it("finds a language that is not the default", function()
    local answer = zone:search("https://www.Straße.example/")
    assert.same(
      { { "de" }, { "de" }, "anyone", "available" },
      { answer.languages, answer.register_as, answer.open_to, answer.status }
    )
    assert.same({ "zh-hant" }, zone:search("shop").register_as)
  end)

  it("promises neither another holder's name nor, to a member, a package's variants", function()
    local tables = { xx = { "α;β;β", "β;;", "γ;δ;δ", "δ;γ;γ" } }
    local own = zones.create(":memory:", tables)
    assert(own:register("β", { holder = "other" }))
    local promised = own:search("α", { choices = true }).choices[1]
    assert.same({ "α" }, promised.active.labels)

    own = zones.create(":memory:", { de = "de" }, "same-entity")
    assert(own:register("süß", { holder = "h" }))
    promised = own:search("sueß", { holder = "h", choices = true }).choices[1]
    assert.same({ { "sueß" }, 0 }, { promised.active.labels, promised.reserved.count })
  end)

  it("finds the holder who can have a name in another language than the first", function()
    local tables = {
      el = zones.ruleset("aox", "ox:blocked ax:activated"),
      ru = zones.ruleset("aox", "xo:activated"),
    }
    local own = zones.create(":memory:", tables, "same-entity")
    assert(own:register("ao", { holder = "B", languages = { "el" } }))
    assert(own:register("oa", { holder = "A", languages = { "ru" } }))
    assert.same(
      { "holder", "holder" },
      { own:search("xa").open_to, own:search("xa", { holder = "A" }).open_to }
    )
    assert(own:register("xa", { holder = "A" }))
  end)

  it("takes no holder for the stranger, whatever its name", function()
    local holder = "(someone else)"
    assert(zone:register("bär", { holder = holder, registrar = holder, languages = { "de" } }))
    local answer = zone:search("baer")
    assert.same({ "holder", false }, { answer.open_to, answer.can_register })
  end)

  it("says who can have a name, and suggests only what the asker could register", function()
    local answer = zone:search("suess")
    assert.same(
      { "holder", "reserved", "süß", false },
      { answer.open_to, answer.status, answer.package, answer.can_register }
    )
    assert.same({ "suess1", "suess2" }, answer.suggestions)
    answer = zone:search("suess", { holder = "h1", registrar = "r1" })
    assert.same({ "holder", true, {} }, { answer.open_to, answer.can_register, answer.suggestions })
    answer = zone:search("nic")
    assert.same(
      { "nobody", "withheld", { "nic2" } },
      { answer.open_to, answer.obstacle.reason, answer.suggestions }
    )
    assert.same({}, zone:search("süß!").suggestions)
    assert.same({ "süss" }, zone:search("süss!", { holder = "h1", registrar = "r1" }).suggestions)
    assert.same(
      { "nobody", "not_found" },
      { zone:search("a.org").open_to, zone:search("a.org").refusal.code }
    )
  end)

  it("lets the policy judge the asker, and reports a script that fails", function()
    assert(
      zone:set_policy({ source = "return { admit = function(r) return r.holder == 'local' end }" })
    )
    assert.same(
      { "nobody", "anyone" },
      { zone:search("a").open_to, zone:search("a", { holder = "local" }).open_to }
    )
    assert(zone:set_policy({ source = "return { admit = function() error('oops') end }" }))
    refused("policy", zone:search("a"))
  end)

  it("chooses the language as an offer does", function()
    local han =
      zones.create(support.path(".db"), { ja = { "臺;;" }, ["zh-tw"] = { "臺;台;", "台;;" } })
    assert.same(
      { { "ja", "zh-tw" }, { "zh-tw" } },
      { han:search("臺").languages, han:search("臺").register_as }
    )
    assert.same({ "ja" }, han:search("臺", { prefer = { "ja-JP" } }).register_as)
    han:close()
  end)

  it("says which changes to a label would go through", function()
    local function possible(label, registrar)
      local names = {}
      for action, is_possible in pairs(assert(zone:actions(label, { registrar = registrar }))) do
        names[action] = is_possible == true or nil
      end
      return table.concat(support.keys(names), " ")
    end
    assert.equal("delete hold lock set_ns transfer", possible("süß", "r1"))
    assert.equal("activate hold lock set_ns transfer", possible("suess", "r1"))
    assert.equal("", possible("suess", "r2"))
    assert(zone:activate("suess") and zone:hold("süß"))
    assert.equal("deactivate hold lock set_ns transfer", possible("suess", "r1"))
    assert.equal(3, #zone:history("süß"))
  end)
end)

describe("open_to", function()
  local LETTERS = { "k", "l", "m", "n", "o" }
  local ENTITIES =
    { { holder = "h1", registrar = "r1" }, { holder = "h1", registrar = "r2" }, { holder = "h2" } }

  it("predicts what register then does, over random histories under each preset", function()
    local seen = { anyone = 0, holder = 0, nobody = 0 }
    for seed, preset in ipairs(policy.PRESETS) do
      local random = support.random(seed)
      local function table_of()
        return model.compile(model.random_table(random, LETTERS))
      end
      local spec = preset
      if preset == "withheld" then
        spec = { source = 'return preset("withheld", { names = { "k" } })' }
      elseif preset == "pattern" then
        spec = { source = 'return preset("pattern", { deny = "kk" })' }
      end
      local family = zones.family(
        support.path(".db"),
        spec,
        { xx = table_of(), yy = table_of() },
        { xx = table_of() }
      )
      assert(family[1]:set_withheld({ "oo" }))
      for _, zone in ipairs(family) do
        assert(zone:set_list("brands", { "nn" })) -- for no-lookalikes
      end
      for _ = 1, 60 do
        local zone, label, asker =
          random(family), support.word(random, LETTERS, 2), random(ENTITIES)
        local answer = assert(zone:search(label, asker))
        local some_entity_can = false
        for _, entity in ipairs(ENTITIES) do
          some_entity_can = zone:try(label, entity) ~= nil or some_entity_can
        end
        local stranger_can = zone:try(label, { holder = "new", registrar = "new" }) ~= nil
        local expected = "nobody"
        if stranger_can then
          expected = "anyone"
        elseif some_entity_can then
          expected = "holder"
        end
        assert.same(
          { expected, expected },
          { answer.open_to, zone:search(label).open_to },
          preset .. " " .. label
        )
        for _, suggestion in ipairs(answer.suggestions) do
          assert(zone:try(suggestion, asker))
        end
        assert.equal(answer.can_register, zone:register(label, asker) ~= nil)
        seen[expected] = seen[expected] + 1
        if random(4) == 1 then
          zone:delete(support.word(random, LETTERS, 2))
        end
      end
      family[1]:close()
      family[2]:close()
    end
    assert.is_true(seen.anyone > 100 and seen.holder > 50 and seen.nobody > 100)
  end)
end)

describe("a zone", function()
  it("takes a folder of tables in one step, or none of them", function()
    local zone = zones.create(support.path(".db"), {}, "same-holder")
    local files = {
      ["de.txt"] = catalogs.latin("äß"),
      ["example_es_2.txt"] = catalogs.latin("ñ"),
      ["other_fr_1.txt"] = catalogs.latin("é"),
      ["common.txt"] = "U+00E4|U+00F1\n",
      ["sv.txt"] = "U+00E\n",
    }
    refused("table_syntax", zone:add_tables(catalogs.folder(files)))
    files["sv.txt"] = nil
    refused("invalid", zone:add_tables(catalogs.folder(files), { guards = { "comon" } }))
    assert.same({}, zone:info().tables)
    assert.equal(3, #zone:add_tables(catalogs.folder(files), { guards = { "common" } }))
    assert.equal(3, assert(zone:import("label,holder\nbär,h\nniño,h\nplain,h")).imported)
    assert.same(
      { { "de" }, { "es" } },
      { zone:lookup("bär").languages, zone:lookup("plain").languages }
    )
    refused("taken", zone:register("bñr", { holder = "h2" }))
    assert.equal(1, zone:add_tables({ he = idn.load("he") })[1].revision)
  end)
end)
