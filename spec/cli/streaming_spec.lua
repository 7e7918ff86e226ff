local json = require "dkjson"
local support = require "spec.support"

describe("a command that takes a list #outside", function()
  it("prints before its input has ended", function()
    for _, words in ipairs({ { "to-ascii" }, { "check" }, { "search", "--table", "de" } }) do
      local command = support.command(support.unpack(words))
      assert.matches(
        "^abc",
        (support.run("yes abc | " .. command .. " | head -1"):gsub("^ok\t", ""))
      )
    end
  end)

  it("still prints JSON if the list turns out to be bad", function()
    local path = support.write(support.path(), ("abc\n"):rep(20000) .. "\255\n")
    local status, text = support.shell(support.command("to-ascii", "--json", "--file", path))
    local items = json.decode(text)
    assert.same({ 2, "abc", "encoding" }, { status, items[1].name, items[#items].error.code })
  end)

  it("converts names that are only looked up", function()
    local command = "printf '_dmarc.bücher.example\\ni❤.ws\\n' | "
      .. support.command("to-ascii", "--lookup")
    assert.equal("_dmarc.xn--bcher-kva.example\nxn--i-7iq.ws\n", support.run(command))
    assert.equal(2, (support.cli("to-ascii", "a", "--lookup", "--protocol", "idna2003")))
  end)
end)
