-- operations.lua declares each method once. What cannot be made from that list is held against it.
local declare = require "idnbundle.zone.declare"
local operations = require "idnbundle.zone.operations"
local resty = require "idnbundle.resty"
local support = require "spec.support"

describe("the operations of a zone", function()
  it("are all in OpenResty, but for those that take a function", function()
    local handle, missing = resty.open_zone("unused.db"), {}
    for name in pairs(operations) do
      missing[name] = not handle[name] or nil
    end
    assert.same({ "once", "with_key" }, support.keys(missing))
  end)

  it("each have a command, if they change a package", function()
    local changes = 0
    for name, method in pairs(operations) do
      if declare.operation_of[method] and declare.operation_of[method].verb then
        local status, help = support.cli((name:gsub("_", "-")), "--help")
        assert.same({ name, 0 }, { name, status })
        assert.matches("idnbundle " .. name:gsub("_", "-"), help, 1, true)
        changes = changes + 1
      end
    end
    assert.is_true(changes >= 11)
  end)
end)
