local catalogs = require "spec.support.catalogs"
local helpers = require "spec.cli.support"
local json = require "dkjson"
local support = require "spec.support"

local function new_folder()
  return catalogs.folder({
    ["shop/de.txt"] = support.read("tables/de.txt"),
    ["shop/guards/joiner.xml"] = support.ruleset_text('<char cp="0078"><var cp=""/></char>'),
    ["manifest.csv"] = "origin,policy\nshop,same-entity\n",
  })
end

describe("the decide command", function()
  it("answers each line with one, and goes on after a bad one", function()
    local lines = {
      '\239\187\191{"name":"SÜß.shop.","holder":1,"registrar":null,"rows":{}}\r',
      "",
      '{"name":"a.shop"',
      '{"name":"a.shop","rows":[null]}',
      '{"name":"a.shop","rows":{"label":"a"}}',
      '{"name":"a.shop","digets":"x"}',
      '{"name":"a.shop","holder":{}}',
      '{"name":"a.shop","data":' .. ("["):rep(300000) .. ("]"):rep(300000) .. "}",
      '{"name":"a.com"}',
      '{"name":"a"}',
      '{"name":"a\255.shop"}',
      '{"name":"suess","origin":"shop","holder":1,"rows":[{"label":"süß","holder":"1","x":[null]}]}',
    }
    local input = support.write(support.path(), table.concat(lines, "\n"))
    local outcomes = {}
    for line in
      support
        .run(support.command("decide", "--catalog", new_folder()) .. " <" .. input)
        :gmatch("[^\n]+")
    do
      local answer = json.decode(line)
      outcomes[#outcomes + 1] = answer.primary
        or (answer.error or answer.refusal or {}).reason
        or "yes"
    end
    assert.equal(
      "yes malformed_request malformed_request bad_row malformed_request malformed_request bad_field "
        .. "malformed_request unknown_origin no_origin bad_utf8 süß",
      table.concat(outcomes, " ")
    )
  end)
end)

describe("the index-keys command", function()
  it("writes each name as it was given with its key, and reports one that has none", function()
    local list =
      support.write(support.path(".csv"), "id,domain\n1,SÜß.shop\n2,a b\n3,x\n4,xn--br-via\n")
    local words = { "index-keys", "--catalog", new_folder(), "--origin", "shop" }
    local output, errors =
      helpers.run(1, support.unpack({ words[1], list, support.unpack(words, 2) }))
    assert.equal('name,key\r\nSÜß.shop,suess\r\nx,""\r\nxn--br-via,baer\r\n', output)
    assert.matches('line 3: "a b" has no key', errors)
    table.insert(words, "--digest")
    assert.matches("^%x+\n$", (helpers.run(0, support.unpack(words))))
  end)
end)
