local support = require "spec.support"

describe("a long job", function()
  it("shows progress on a terminal, and is silent in a pipe #outside", function()
    local path = support.path()
    support.run("seq -f 'n%.0f' 300000 > " .. path)
    local command = support.command("check", "-f", path, "--json") .. " >/dev/null"
    assert.same({ 0, "", "" }, { support.shell(command) })
    assert.matches(
      "names read: %d+",
      support.run(("script -qec %s /dev/null </dev/null"):format(support.quote(command)))
    )
  end)
end)
