local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local support = require "spec.support"
local zones = require "spec.support.zones"

-- What `body` raises, and its first line as "FILE:LINE: ".
local function raised_by(body)
  local info = debug.getinfo(body, "S")
  local succeeded, raised = pcall(body)
  assert.is_false(succeeded)
  return raised, ("%s:%d: "):format(info.short_src, info.linedefined + 1)
end

describe("failure", function()
  local zone
  setup(function()
    zone = zones.create(support.path(".db"), { de = "de" })
    assert(zone:register("süß", { holder = "h" }))
  end)
  teardown(function()
    zone:close()
  end)

  it("is an objection to a check only if it is a verdict", function()
    assert.is_nil(failure.objection(math.max, 1, 2))
    local objection = failure.objection(failure.raise, "withheld", "no")
    assert.same({ "no", "withheld" }, { objection.message, objection.reason })
    for _, reason in ipairs({ "timed_out", "over_limit", "script_fault" }) do
      local _, caught = failure.catch(failure.objection, failure.raise, reason, "no answer")
      assert.equal(reason, caught.reason)
    end
    assert.has_error(function()
      failure.objection(error, "a bug", 0)
    end, "a bug")
  end)

  it("is returned by a public function, however deep it was raised", function()
    local result, message, detail = failure.call_public(function()
      failure.finally(function()
        failure.raise_limit(3, "wishes")
      end, function() end)
    end)
    assert.same({ nil, "over the limit of 3 wishes" }, { result, message })
    assert.same({ code = "limit", reason = "over_limit", limit = 3 }, detail)
  end)

  it(
    "that the core has to raise is a string outside, and a failure with its limit inside",
    function()
      local ten = support.table({ "a;;b,c,d,e,f,g,h,i,j", "x;;·" })
      local invalid = idn.bundle("x" .. ("a"):rep(15), { ten }).reserved:without("x")
      local _, raised = pcall(invalid:labels())
      assert.matches("^idnbundle: over the limit of 40000000 steps", raised)
      local _, _, detail = failure.call_public(invalid:labels())
      assert.same(
        { code = "limit", reason = "over_limit", limit = 40000000, limit_of = "steps" },
        detail
      )
    end
  )

  it("is not mistaken for an error that only reads like one", function()
    for _, text in ipairs({ "idnbundle: out of memory", "idnbundle: over the limit of 1 thing" }) do
      assert.same({ false, text }, { pcall(failure.catch, error, text, 0) })
    end
  end)

  it("has `finally` clean up after success and after an error", function()
    local seen = {}
    local function note(succeeded)
      seen[#seen + 1] = succeeded
    end
    local function two_results()
      return 1, 2
    end
    assert.same({ 1, 2 }, { failure.finally(two_results, note) })
    assert.is_false((pcall(failure.finally, error, note)))
    assert.same({ true, false }, seen)
  end)

  it("reports misuse at the caller's line", function()
    local closed = zones.create(support.path(".db"), {})
    closed:close()
    for expected, body in pairs({
      ["unknown option 'holdr'"] = function()
        zone:register("a", { holdr = "h" })
      end,
      ["option 'holder' must be a string"] = function()
        zone:register("a", {})
      end,
      ["a label must be a string"] = function()
        zone:lookup(5)
      end,
      ["the zone is closed"] = function()
        closed:info()
      end,
      ["the function must return a result"] = function()
        zone:once("token", "content", function() end)
      end,
      ["a name must be a string"] = function()
        idn.to_ascii(nil)
      end,
      ["a policy needs one of source and file"] = function()
        idn.policy({})
      end,
    }) do
      local raised, place = raised_by(body)
      assert.equal(place .. expected, raised:sub(1, #place + #expected))
      assert.falsy(raised:find("traceback"))
    end
  end)

  it("keeps the traceback of an accident, through a transaction, and once only", function()
    local function stumble(text)
      return text.missing.field
    end
    local _, raised = pcall(zone.export, zone, stumble)
    assert.truthy(raised:find("^spec/base/failure_spec.lua:%d+: attempt to index"))
    assert.truthy(raised:find("files/export.lua:%d+:"))
    assert.equal(1, select(2, raised:gsub("stack traceback", "")))
  end)

  it("passes on unchanged what a callback raises on purpose", function()
    for _, value in ipairs({ "stop", {} }) do
      local _, raised = pcall(zone.export, zone, function()
        error(value, 0)
      end)
      assert.equal(value, raised)
    end
  end)

  it("leaves the traceback out of a script's fault", function()
    local source = "return { admit = function(r) r.only:filter(function(l) return l.x.y end) end }"
    local _, message = idn.bundle("a", { idn.load("de") }, { policy = { source = source } })
    assert.truthy(message:find("^policy:1: attempt to index[^\n]*$"))
  end)

  it("leaves it out of what a script's own pcall gets", function()
    local source = [[return { admit = function(r)
      return pcall(r.only.filter, r.only, function(l) return l.x.y end)
    end }]]
    local _, message = idn.bundle("a", { idn.load("de") }, { policy = { source = source } })
    assert.truthy(message:find("^[^\n]*attempt to index[^\n]*$"))
  end)

  it("of a callback is passed on, whatever stands for its message", function()
    local result, message = zone:once("token", "content", function()
      return nil, 404
    end)
    assert.same({ nil, 404 }, { result, message })
  end)
end)
