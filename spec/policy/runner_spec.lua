local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

local list, refused, sets = support.list, support.refused, support.sets

local function zone_with(policy, tables)
  return zones.create(support.path(".db"), tables, policy)
end

local function script(source)
  return { source = source, name = "mine.lua" }
end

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

  it("sees the time, the origin and the caller's data, which it cannot spoil", function()
    local zone = zone_with(
      script([[local function tell(request)
        local told = request.time .. request.origin .. request.data.claim.id
        request.data.claim.id = "spoilt"
        return false, told
      end
      return { admit = function(request) if request.label == "a" then return true end return tell(request) end,
        activate = function(_, request) return tell(request) end,
        transfer = function(_, request) return tell(request) end }]]),
      TABLES
    )
    function zone.clock()
      return 0
    end
    local data = { claim = { id = 7 } }
    assert(zone:register("a", { holder = "h" }))
    for _, outcome in ipairs({
      { zone:register("q", { holder = "h", data = data }) },
      { zone:check("q", { holder = "h", data = data }) },
      { zone:activate("b", { data = data }) },
      { zone:transfer("a", "h2", { data = data }) },
    }) do
      assert.matches("1970-01-01T00:00:00Zexample7", outcome[2], 1, true)
    end
    assert.error_matches(function()
      zone:delete("a", { data = { print } })
    end, "strings, numbers, booleans")
  end)

  it("sees a given time in one spelling, and never one that is no time", function()
    local policy = script("return { admit = function(request) return false, request.time end }")
    local zone, de = zone_with("fcfs", { de = "de" }), assert(idn.load("de"))
    for _, try in ipairs({
      function(time)
        return idn.bundle("a", { de }, { policy = policy, time = time })
      end,
      function(time)
        return zone:try("a", { policy = policy, time = time })
      end,
    }) do
      assert.equal("2027-01-31T00:00:00Z", (select(2, try("31/01/2027"))))
      assert.equal("bad_field", refused("invalid", try("next week")).reason)
    end
  end)

  it("is told what a newcomer's mistake is", function()
    local de = assert(idn.load("de"))
    local function fault_of(policy)
      return (select(2, idn.bundle("süß", { de }, { policy = policy })))
    end
    for source, expected in pairs({
      ['return { admit = function() return nil, "no" end }'] = "false and a reason %(got nil%)$",
      ['local idn = require "idnbundle"'] = "; a script has idn and preset already",
      ["return { admit = function() return os.time() end }"] = "; use request.time$",
      ['return { max_active = "2" }'] = ": max_active must be a whole number from 1 to 100000$",
      ['return { members = "yes" }'] = ": members must be true or false$",
      ["return { admit = true }"] = ": admit must be a function$",
      ['return { filter = function(b) return b:with(b.reserved, "block") end }'] = "^[^/]*a status must be one of",
    }) do
      assert.matches(expected, fault_of(script(source)))
    end
    assert.matches('use { file = "mine.lua" }$', fault_of("mine.lua"))
    assert.matches("give several as a list$", fault_of("fcfs,union"))
  end)

  it("is at fault if it defines a hook or a setting and does not return it", function()
    local hook = "function admit() return false end "
    for _, source in ipairs({
      hook .. "return {}",
      hook .. 'return { preset "idn-only" }',
      "max_active = 2 return {}",
    }) do
      local _, message, detail = idn.policy({ source = source })
      assert.same(
        { "script_fault", true },
        { detail.reason, message:find("does not return it") ~= nil }
      )
    end
    assert(idn.policy({ source = hook .. "return { admit = admit }" }))
    assert(idn.policy({ source = hook .. "return { admit = function(r) return admit(r) end }" }))
  end)

  it("is found out in a rehearsal if it only ever raises", function()
    local zone = zone_with("fcfs", TABLES)
    local warnings = zone:rehearse(script([[return {
      admit = function(request) return request.data.code:len() > 0 end,
      activate = function(label) return label == "qqq" or nil end,
      transfer = function() return false end }]]))
    assert.equal(1, #warnings)
    assert.matches("register a name: mine.lua:2:", warnings[1], 1, true)
    assert.matches("related", zone:rehearse(script("return { overlap = function() end }"))[1])
    for _, preset in ipairs(require("idnbundle.policy").PRESETS) do
      if preset == "no-lookalikes" then
        assert.matches("there is no list brands", zone:rehearse(preset)[1])
      elseif preset ~= "withheld" and preset ~= "pattern" then -- which need options
        assert.same({}, zone:rehearse(preset))
      end
    end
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
