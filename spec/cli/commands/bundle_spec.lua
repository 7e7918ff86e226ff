local helpers = require "spec.cli.support"
local support = require "spec.support"

local as_json, cli = helpers.as_json, support.cli

describe("the bundle command", function()
  it("shows a bundle: each character's variants, the counts, and both forms", function()
    local status, output = cli("bundle", "Süß", "--table", "de")
    assert.equal(0, status)
    for _, line in ipairs({ "ü  U+00FC  ue", "reserved: 3\n", "  süss  xn--sss-hoa\n" }) do
      assert.matches(line, output, 1, true)
    end
  end)

  it("gives a bundle as JSON, with every digit of a count", function()
    local result, text = as_json(0, "bundle", "süß", "-t", "de", "--limit", "2")
    assert.same({
      "süß",
      "xn--s-qfa0g",
      { count = 3, exact = true, labels = { "suess", "sueß" }, next = "sueß" },
    }, { result.label, result.alabel, result.reserved })
    assert.matches('"labels":[]', text, 1, true)
    local path = support.write(support.path(), support.table_text({ "a;;b,c,d,e,f,g,h,i,j" }))
    result, text = as_json(0, "bundle", ("a"):rep(15), "-t", path)
    assert.same(
      { 100, "999999999999999" },
      { #result.reserved.labels, text:match('"reserved":{"count":(%d+)') }
    )
    assert.matches(
      "reserved: at most 1.01e+20",
      select(2, cli("bundle", ("a"):rep(20), "-t", path)),
      1,
      true
    )
  end)

  it("shows what it can of a set that is nearly all invalid #outside", function()
    local path =
      support.write(support.path(), support.table_text({ "a;;b,c,d,e,f,g,h,i,j", "x;;·" }))
    local reserved = as_json(0, "bundle", "x" .. ("a"):rep(15), "-t", path, "--after", "y").reserved
    assert.same({ {}, false }, { reserved.labels, reserved.exact })
    assert.matches("^%.b7%.", reserved.next)
  end)

  it("escapes labels in JSON when other ASCII is allowed", function()
    local path = support.write(support.path(), support.table_text({ 'a;;",\\,_' }))
    local reserved = as_json(0, "bundle", "a", "-t", path, "--no-std3", "--limit", "2").reserved
    assert.same({ { '"', "\\" }, "\\" }, { reserved.labels, reserved.next })
  end)

  it("streams a whole set", function()
    assert.same(
      { 0, "suess\nsueß\nsüss\nsüß\n", "" },
      { cli("bundle", "süß", "-t", "de", "--all") }
    )
    assert.same(
      { "xn--s-qfa0g" },
      (as_json(0, "bundle", "süß", "-t", "de", "--all", "active", "--form", "alabel"))
    )
  end)
end)
