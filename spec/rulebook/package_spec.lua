-- The folder rulebook/package alone gives a label a status, or a registration a hold or a lock.
local Caller = require "idnbundle.rulebook.caller"
local Package = require "idnbundle.rulebook.package"
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local support = require "spec.support"
local zones = require "spec.support.zones"

local OWNED = { "active", "reserved", "blocked", "ceded", "moved", "members", "holds", "locks" }

-- Runs `body`, and gives the files that have set one of those fields on any package. Meanwhile each package keeps them
-- in a table apart, so that every assignment is seen.
local function files_that_set_fields(body)
  local files, apart, originals = {}, {}, {}
  local watching = {
    __index = function(package, field)
      if apart[package][field] ~= nil then
        return apart[package][field]
      end
      return Package[field]
    end,
    __newindex = function(package, field, value)
      if not arguments.has(OWNED, field) then
        return rawset(package, field, value)
      end
      files[debug.getinfo(2, "S").source:match("[%w_]+/[%w_]+%.lua$")] = true
      apart[package][field] = value
    end,
  }
  for _, maker in ipairs({ "new", "of_invalid", "restore", "copy" }) do
    originals[maker] = Package[maker]
    Package[maker] = function(source, ...)
      local package = originals[maker](source, ...)
      apart[package] = arguments.merge(apart[source] or {})
      for _, field in ipairs(OWNED) do
        apart[package][field] = rawget(package, field) or apart[package][field]
        rawset(package, field, nil)
      end
      return setmetatable(package, watching)
    end
  end
  local succeeded, problem = pcall(body)
  for maker, original in pairs(originals) do
    Package[maker] = original
  end
  assert(succeeded, problem)
  return support.keys(files)
end

local function do_everything()
  local zone = zones.create(":memory:", { de = "de", sv = "sv" }, "same-entity")
  assert(
    zone:import(
      "label,holder,active\nbär,h,bär baer\nfür,a,\nfuer,b,\ni❤,h,\n",
      { keep_invalid = true }
    )
  )
  assert(zone:register("süß", { holder = "h" }) and zone:register("suess", { holder = "h" }))
  for _, change in ipairs({ "activate", "hold", "release", "lock", "unlock", "deactivate" }) do
    assert(zone[change](zone, "sueß"))
  end
  assert(zone:actions("süß") and zone:search("süss") and zone:transfer("süß", "other"))
  assert(zone:move("süss", "bär") and zone:set_languages("bär", { "sv" }))
  assert(zone:delete("süß", { alone = true }) and zone:refresh() and zone:verify())
  local rows = { { label = "bär", holder = "h" }, { label = "baer", holder = "h" } }
  assert(zone:rulebook():decide("baer", { action = "delete", holder = "h" }, rows).allowed)
  zone:close()
end

describe("a package", function()
  it("has its statuses set by no other folder", function()
    assert.same({
      "package/labels.lua",
      "package/members.lua",
      "package/records.lua",
      "package/steps.lua",
      "package/tables.lua",
    }, files_that_set_fields(do_everything))
  end)

  it("is changed only through a copy once it is stored", function()
    local zone = zones.create(":memory:", { de = "de" })
    assert(zone:register("süß", { holder = "h" }) and zone:activate("suess"))
    Session.run(zone, "read", nil, function(session)
      local stored, caller = session:find("süß"), Caller.new("operator", session.now, {})
      assert.error_matches(function()
        stored:unpublish("suess", caller)
      end, "only through a copy")
      local copy = stored:copy()
      copy:unpublish("suess", caller)
      assert.same({ "active", "reserved" }, { stored:status("suess"), copy:status("suess") })
    end)
    zone:close()
  end)
end)
