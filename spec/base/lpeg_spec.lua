local support = require "spec.support"

describe("LPeg #outside", function()
  local core = package.searchpath("idnbundle.core", package.cpath)
  local only_ours = core:gsub("idnbundle/core%.so$", "?.so")

  local function run(program)
    local command = "LUA_CPATH=%s %s -e %s"
    return support.shell(
      command:format(support.quote(only_ours), support.lua, support.quote(program))
    )
  end

  it("is found by a program whose search path has only idnbundle's C modules", function()
    local _, output = run([[
      print((pcall(require, "lpeg")), require("idnbundle").read_labels("name,holder\nabc,h")[1])
    ]])
    assert.equal("false\tabc\n", output)
  end)

  it("is named, with its packages, if it is nowhere", function()
    local _, _, message = run([[require("idnbundle.core").lpeg_path = nil; require "idnbundle"]])
    assert.matches("idnbundle needs LPeg %(Debian: lua%-lpeg;", message)
  end)
end)
