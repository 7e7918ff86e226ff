-- The folder rulebook/package alone gives a label a status, or a registration a hold or a lock.
local Caller = require "idnbundle.rulebook.caller"
local Session = require "idnbundle.zone.session"
local support = require "spec.support"
local zones = require "spec.support.zones"

local OWNED = "active reserved blocked ceded moved members holds locks"

-- Other files have fields of these names too, on things that are no packages.
local NOT_PACKAGES =
  { cells = true, offer = true, row = true, Zone = true, bounds = true, result = true }

-- The first statement of a source that could set one of a package's own fields.
local function find_setter(source)
  for line in source:gmatch("[^\n]+") do
    local code = line:gsub("%-%-.*", ""):gsub('"[^"]*"', '""')
    local targets = code:match("^%s*([%w_.%[%], ]+)%s=%s") or ""
    for name in OWNED:gmatch("%a+") do
      for owner in targets:gmatch("([%w_%]]+)%." .. name .. "%f[^%w_]") do
        if not NOT_PACKAGES[owner] then
          return line
        end
      end
    end
    if targets:find("%[status%]") or code:find(":with%(") or code:find("rawset") then
      return line
    end
  end
end

describe("a package", function()
  it("has its statuses set by no other file", function()
    local command = "cd lua/idnbundle && find rulebook catalog zone store import -name '*.lua'"
    local count = 0
    for path in support.run(command):gmatch("[^\n]+") do
      local setter = find_setter(support.read("lua/idnbundle/" .. path))
      assert(path:find("^rulebook/package/") or not setter, path .. ": " .. tostring(setter))
      count = count + 1
    end
    assert.is_true(count > 60)
  end)

  it("is watched by a test that sees the ways to set one", function()
    for _, source in ipairs({
      "package.active = labels",
      "  to.ceded, to.moved = a, b",
      "other.members[label] = member",
      "list[1].holds = nil",
      "package[status] = labels",
      'local changed = package:with(labels, "active")',
      'rawset(package, "active", labels)',
    }) do
      assert.equal(source, find_setter(source))
    end
    assert.is_nil(find_setter("local is_same = package.active == other.active"))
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
