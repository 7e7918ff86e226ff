-- What helps an operator who writes a script: its faults, its printing, and explanations.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local GERMAN, FRENCH = assert(idn.load "de"), assert(idn.load "examples/policies/french.txt")

local function under(source, label, language_table)
  return idn.bundle(
    label or "süß",
    { language_table or GERMAN },
    { policy = { source = source, name = "p.lua" } }
  )
end

describe("a script", function()
  it("is told the cause of a set that cannot be made, at its own line", function()
    for call, cause in pairs({
      ['idn.set { "a_b" }'] = "label 1 of the list",
      ['bundle.reserved:matching "("'] = "never closed",
      ['idn.pattern "["'] = "never closed",
      ["bundle.reserved:filter(tostring)"] = "labels through a filter",
    }) do
      local source =
        "return { filter = function(bundle)\n local made = %s\n return bundle:with(made, 'blocked') end }"
      local _, message, detail = under(source:format(call), ("e"):rep(12), FRENCH)
      assert.matches("^p.lua:2: .*" .. cause, message)
      assert.equal("script_fault", detail.reason)
    end
    assert.is_nil(idn.set({ "a" }):matching("("))
  end)

  it("still gets a question's refusal", function()
    local source =
      [[return { admit = function(request) return not request.tables[1]:check("é") and not idn.prepare("a b") end }]]
    assert(under(source))
  end)

  it("has its own traceback", function()
    local _, _, detail = under(
      "local function inner()\n error 'no' end\nreturn { admit = function()\n inner()\n end }"
    )
    assert.equal("p.lua:2: in inner\np.lua:4", detail.traceback)
  end)

  it("prints sets and bundles", function()
    local bundle = under([[return { filter = function(bundle, request)
      request.notes.set, request.notes.bundle = tostring(bundle:all():accepted_by(request.tables[1])), tostring(bundle)
      return bundle
    end }]])
    assert.matches("^4 labels: süß ", bundle.notes.set)
    assert.matches(
      "^the bundle of süß\n  active: 1 label: süß\n  reserved: 3 labels: .*\n  blocked: no labels$",
      bundle.notes.bundle
    )
  end)
end)

describe("the preset", function()
  it("pattern holds for every label that enters the DNS, in either order", function()
    for _, order in ipairs({ 'preset "activate-all", %s', '%s, preset "activate-all"' }) do
      local source = ("return { %s }"):format(
        order:format('preset("pattern", { deny = "^police$", allow = "e|é" })')
      )
      local zone = zones.create(":memory:", { fr = FRENCH }, { source = source })
      assert.equal(
        "pattern",
        support.refused("policy", zone:register("police", { holder = "h" })).policy_code
      )
      support.refused("policy", zone:register("bar", { holder = "h" }))
      local package = assert(zone:register("policé", { holder = "h" }))
      assert.same({ "active", "blocked" }, { package:status("pôlice"), package:status("police") })
      support.refused("policy", zone:activate("police"))
      zone:close()
    end
    support.refused(
      "policy",
      idn.policy({ source = 'return { preset("pattern", { deny = "(" }) }' })
    )
    support.refused(
      "policy",
      idn.policy({ source = 'return { preset("pattern", { deny = {} }) }' })
    )
  end)

  it("nearby blocks variants that are too far, however many", function()
    local bundle =
      assert(under('return { preset("nearby", { changes = 1 }) }', ("e"):rep(23), FRENCH))
    assert.same(
      { 92, "blocked" },
      { bundle.reserved:count(), bundle:status("éé" .. ("e"):rep(21)) }
    )
  end)
end)

describe("an explanation", function()
  local SCRIPT = [[return { preset "activate-all",
    activate = function(label) return label ~= "sueß" end,
    admit = function(request) return request.label ~= "no", "not that" end }]]

  it("says which hook or preset gave a label its status", function()
    local options = { variant = "sueß", policy = { source = SCRIPT, name = "p.lua" } }
    assert.same({
      status = "reserved",
      steps = {
        { hook = "table", status = "reserved" },
        { hook = "filter", preset = "activate-all", status = "active" },
        { hook = "activate", file = "p.lua", line = 2, status = "reserved" },
      },
    }, idn.explain("süß", { GERMAN }, options).policy)
  end)

  it("takes a catalog, as policy try does", function()
    local folder =
      catalogs.folder({ ["shop/de.txt"] = GERMAN.source, ["shop/policy.lua"] = SCRIPT })
    local status, output = support.cli("explain", "süß.shop", "suess.shop", "--catalog", folder)
    assert.equal(0, status)
    assert.matches(
      "policy: active\n.*active, by the hook filter of the preset activate%-all\n$",
      output
    )
    status, output = support.cli("explain", "no", "--origin", "shop", "--catalog", folder)
    assert.equal(1, status)
    assert.matches("refused, by the hook admit at .*policy.lua:3\n  not that\n$", output)
    assert.matches(
      "active: 3",
      (select(2, support.cli("policy", "try", "süß.shop", "--catalog", folder)))
    )
    assert.matches(
      "blocked: 3",
      (select(2, support.cli("policy", "try", "block-all", "süß.shop", "--catalog", folder)))
    )
    assert.equal(1, (support.cli("policy", "try", "no.shop", "--catalog", folder)))
  end)
end)
