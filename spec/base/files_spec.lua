local files = require "idnbundle.base.files"
local support = require "spec.support"

local read = require("idnbundle.base.failure").returning(files.read)

describe("files", function()
  it("are read whole, up to a limit", function()
    for _, size in ipairs({ 0, 5, 5 * 1024 * 1024 }) do
      local bytes = ("\0"):rep(size)
      assert.is_true(read(support.write(support.path(), bytes), size) == bytes)
    end
    local detail = support.refused("limit", read(support.write(support.path(), "abc"), 2))
    assert.equal(2, detail.limit)
  end)

  it("that cannot be read are named, with the cause", function()
    local path = support.path()
    local _, message = read(path, 9)
    assert.equal("cannot read " .. path .. ": No such file or directory", message)
    assert.equal("no_file", support.refused("not_found", read("spec", 9)).reason)
    assert.matches("cannot hold NUL", (select(2, read("Makefile\0", 9))))
  end)
end)
