local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused, sets = support.list, support.refused, support.sets
local it_shared = support.needing_shared(it, pending)

local function zone_with(policy, tables)
  return zones.create(support.path(".db"), tables, policy)
end

local function script(source)
  return { source = source, name = "mine.lua" }
end

-- The two cases in "Outstanding Issues" of draft-jseng-idn-admin-01.
describe("the draft's name ABC in three languages", function()
  local tables = {
    support.table({ "abc;;abd,acd,abf" }),
    support.table({ "abc;;abe,acd" }),
    support.table({ "abc;;cbd,acd" }),
  }

  it("has all their variants under union", function()
    assert.same({ "abd", "abe", "abf", "acd", "cbd" }, list(idn.bundle("abc", tables).reserved))
    assert.same(
      sets(idn.bundle("abc", tables)),
      sets(idn.bundle("abc", tables, { policy = "union" }))
    )
  end)

  it("has only ACD under intersection", function()
    assert.same(
      { active = { "abc" }, reserved = { "acd" }, blocked = {} },
      sets(idn.bundle("abc", tables, { policy = "intersection" }))
    )
  end)
end)

describe("the draft's X and Y, contesting C,", function()
  local function contest(policy)
    local zone = zone_with(policy, { xx = { "x;;a,b,c", "y;;d,c" } })
    assert(zone:register("y", { holder = "h1" }))
    return zone, zone:register("x", { holder = "h2" })
  end

  it("leave C with Y, who may activate it, under fcfs", function()
    local zone, x = contest("fcfs")
    assert.same({ "a", "b" }, list(x.reserved))
    assert.equal("y", zone:activate("c").label)
  end)

  it("cannot activate C under mutual-exclusion or unambiguous", function()
    for _, policy in ipairs({ "mutual-exclusion", "unambiguous" }) do
      local zone = contest(policy)
      assert.same({ status = "blocked", package = "y" }, zone:check("c"))
      refused("policy", zone:activate("c"))
      assert.truthy(zone:activate("d") and zone:activate("a") and zone:verify())
    end
  end)

  it("cannot free C by registering again, or by a transfer", function()
    local zone = contest("mutual-exclusion")
    assert.equal("blocked", zone:set_languages("y", { "xx" }):status("c"))
    zone = zone_with(
      script([[return {
      overlap = function(o, request) return o.package.holder == request.holder and "keep" or "block" end,
      transfer = function(holder) return holder ~= "banned" end,
    }]]),
      { xx = { "x;;c", "y;;c" } }
    )
    assert.truthy(zone:register("x", { holder = "h1" }) and zone:register("y", { holder = "h1" }))
    refused("policy", zone:transfer("y", "banned"))
    assert(zone:transfer("y", "h2"))
    assert.equal("blocked", zone:check("c").status)
  end)

  it("are not one holder's at two registrars, nor through a registrar's move", function()
    local zone = zone_with("same-holder", { xx = { "x;;c", "y;;c", "m;;" } })
    assert(zone:register("x", { holder = "1001", registrar = "r1" }))
    refused("taken", zone:register("y", { holder = "1001", registrar = "r2" }))
    assert(zone:register("m", { holder = "other", registrar = "r1" }))
    refused("taken", zone:move("c", "m", { registrar = "r1" }))
    assert(zone:move("c", "m"))
  end)

  it("must have one holder under same-holder, transfers included", function()
    local zone, x, message, detail = contest("same-holder")
    assert.equal("y", refused("taken", x, message, detail).package)
    refused("taken", zone:check("x", { holder = "h2" }))
    assert(zone:register("x", { holder = "h1" }))
    refused("taken", zone:transfer("x", "h2"))
    refused("taken", zone:transfer("y", "h2"))
    assert(zone:transfer("y", "h2", { related = true }))
    assert.equal(2, #zone:list({ holder = "h2" }))
  end)
end)

describe("presets", function()
  local rows = { "a;b;b,c", "b;;", "1;;" }

  it("give RFC 4290's three choices", function()
    for policy, expected in pairs({
      ["activate-all"] = { active = { "a", "b", "c" }, reserved = {}, blocked = {} },
      ["block-all"] = { active = { "a" }, reserved = {}, blocked = { "b", "c" } },
      ["activate-some"] = { active = { "a", "b" }, reserved = {}, blocked = { "c" } },
    }) do
      assert.same(expected, sets(idn.bundle("a", { support.table(rows) }, { policy = policy })))
    end
  end)

  it("work on 10^15 variants", function()
    local tables = { support.table({ "a;;b,c,d,e,f,g,h,i,j" }), support.table({ "a;;b", "z;;b" }) }
    local bundle = idn.bundle(
      ("a"):rep(15),
      tables,
      { policy = { "activate-all", "unambiguous", "valid-only" } }
    )
    assert.same(
      { 1, 9 ^ 15 - 1, 10 ^ 15 - 9 ^ 15 },
      { bundle.active:count(), bundle.reserved:count(), (bundle.blocked:count()) }
    )
  end)

  it("compose, with options", function()
    local zone = zone_with(
      script('return { preset "one-language", preset("cap", { max = 2 }) }'),
      { xx = rows, yy = rows }
    )
    refused("policy", zone:register("a", { holder = "h", languages = { "xx", "yy" } }))
    assert(zone:register("a", { holder = "h", languages = { "xx" } }))
    refused("limit", zone:activate("c"))
    assert.truthy(zone:deactivate("b") and zone:activate("c"))
  end)

  it("activate only valid labels under valid-only", function()
    local zone = zone_with({ "activate-all", "valid-only" }, { xx = rows })
    assert.same({ "a", "b" }, list(zone:register("a", { holder = "h" }).active))
    assert.matches("not in the xx table", (select(2, refused("policy", zone:activate("c")))))
  end)

  it("withhold names in either form, and their variants in either direction", function()
    local zone = zone_with(
      script('return preset("withheld", { names = { "xn--tda", "P" } })'),
      { xx = { "ü;;u", "u;;", "p;;", "q;;p", "z;;" }, yy = { "u;;" } }
    )
    for label, language in pairs({ ["ü"] = "xx", ["xn--tda"] = "xx", u = "yy", p = "xx", q = "xx" }) do
      refused("policy", zone:register(label, { holder = "h", languages = { language } }))
    end
    assert.truthy(zone:register("z", { holder = "h", languages = { "xx" } }))
  end)

  it("are all listed", function()
    assert.equal(
      table.concat(require("idnbundle.policy").PRESETS, ".lua\n") .. ".lua\n",
      support.run("LC_ALL=C ls lua/idnbundle/policy/presets")
    )
    refused("policy", idn.policy("../init"))
  end)

  it_shared(
    "keep cap and its Cyrillic look-alike with one holder, whichever comes first",
    function()
      local tables = {
        latin = support.corpus_table("rfc7940/root-zone/lgr-5-latin.xml"),
        cyrillic = support.corpus_table("rfc7940/second-level/und-Cyrl.xml"),
      }
      local requests = { { "cap", "latin" }, { "сар", "cyrillic" } }
      for first = 1, 2 do
        local zone, second = zone_with("same-holder", tables), requests[3 - first]
        assert(
          zone:register(requests[first][1], { holder = "h1", languages = { requests[first][2] } })
        )
        refused("taken", zone:register(second[1], { holder = "h2", languages = { second[2] } }))
      end
    end
  )
end)

describe("a script", function()
  local TABLES = { xx = { "a;;b", "q;;" } }

  it("sees the request, and gives the reason for a refusal", function()
    local zone = zone_with(
      script(
        "return { admit = function(r) return false, r.label .. r.languages[1] .. r.holder end }"
      ),
      TABLES
    )
    local detail, message = refused("policy", zone:register("A", { holder = "h" }))
    assert.same({ "cannot register a: axxh" }, { message, detail.file })
  end)

  it("may let the requested label be deactivated, or forbid any change", function()
    local zone = zone_with(
      script("return { deactivate_base = true, activate = function() return false end }"),
      TABLES
    )
    assert(zone:register("a", { holder = "h" }))
    assert.same({}, list(zone:deactivate("a").active))
    refused("policy", zone:activate("b"))
  end)

  it("cannot break the zone's invariants", function()
    local zone = zone_with("fcfs", TABLES)
    assert(zone:register("q", { holder = "h1" }))
    assert(zone:set_policy(script([[return { filter = function(bundle, request)
      request.label, request.holder, bundle.label = "x", "x", "x"
      return { active = idn.set { "q", "z", "b" }, reserved = idn.set { "b" }, blocked = idn.set { "a" } }
    end }]])))
    local package = zone:register("a", { holder = "h2" })
    assert.same(
      { "a", "h2", { active = { "a", "z" }, reserved = { "b" }, blocked = {} } },
      { package.label, package.holder, sets(package) }
    )
    assert.same({ "a", "q" }, { zone:check("z").package, zone:check("q").package })
    assert(zone:verify())
  end)

  it("fails with its file and line, and changes nothing", function()
    local zone = zone_with("fcfs", TABLES)
    for _, hook in ipairs({
      'admit = function() error("no") end',
      "admit = function() error({}) end",
      'admit = function() io.open("x") end',
      "admit = function() os.exit() end",
      'admit = function() return require "os" end',
      "admit = function() end",
      "admit = function() return false, {} end",
      "admit = function() local function f() return 1 + f() end return f() end",
      "filter = function() return { active = 5 } end",
      "admit = function() while true do pcall(function() while true do end end) end end",
    }) do
      assert(zone:set_policy(script("return {\n" .. hook .. "\n}")))
      local detail, message = refused("policy", zone:register("a", { holder = "h" }))
      assert.same({ "mine.lua", 2 }, { detail.file, detail.line }, message)
      assert.equal("available", zone:check("a").status)
    end
    assert.is_nil(debug.gethook())
  end)

  it("is not installed unless it loads", function()
    local zone = zone_with("same-holder", TABLES)
    for source, line in pairs({
      ["\nreturn {{"] = 2,
      ["\n\nfor _ = 1, math.huge do end"] = 3,
      ["return 5"] = 1,
      ['\nreturn { preset("cap", { maxx = 1 }) }'] = 2,
      ["return { admitt = function() end }"] = 1,
      ['\nreturn { preset "nope" }'] = 2,
      ["\27Lua"] = 1,
    }) do
      assert.equal(line, refused("policy", zone:set_policy(script(source))).line, source)
    end
    assert.equal("same-holder", zone:info().policy.name)
  end)

  it("can be tried first, from a file as Windows saves it", function()
    local zone = zone_with("fcfs", TABLES)
    local path =
      support.write(support.path(".lua"), '\239\187\191-- mine\r\nreturn preset "block-all"\r\n')
    assert.same({ "b" }, list(zone:try("a", { policy = { file = path } }).blocked))
    assert.same({ "available", "fcfs" }, { zone:check("a").status, zone:info().policy.name })
  end)
end)
