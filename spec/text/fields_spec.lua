local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local support = require "spec.support"

local refused = support.refused

local function assert_invalid(check, ...)
  assert.equal("bad_field", refused("invalid", failure.call_public(check, ...)).reason)
end

describe("a package's fields", function()
  it("keep the DS record of RFC 4034 5.4 in one spelling", function()
    local record = "60485 5 1 2BB183AF5F22588179A53B0A98631FAD1A292118"
    local spaced = " 60485  5 1 2bb183af5f22588179a53b0a 98631fad1a292118"
    assert.same({ record }, fields.ds({ spaced, record }))
    assert_invalid(fields.ds, { record:sub(1, -3) })
    assert_invalid(fields.ds, { (record:gsub("60485", "65536")) })
    assert_invalid(fields.ds, { record .. "\n@ NS other." })
  end)

  it("keep hosts in ASCII, once each, and take no address for one", function()
    assert.same(
      { "ns.xn--bcher-kva.example" },
      fields.hosts({ "NS.Bücher.example.", "ns.xn--bcher-kva.example" })
    )
    assert_invalid(fields.host, "192.0.2.1")
    assert_invalid(fields.host, "a b.example")
  end)

  it("have glue only for their own name servers", function()
    local glue = { ["NS.example."] = { "2001:DB8::1" }, ["b.example"] = {} }
    assert.same(
      { ["ns.example"] = { "2001:db8::1" } },
      fields.glue(glue, { "ns.example", "b.example" })
    )
    assert_invalid(fields.glue, glue, { "b.example" })
    assert_invalid(fields.glue, { ["b.example"] = { "b.example" } }, { "b.example" })
  end)

  it("take any short text as a holder", function()
    assert.equal(" Müller\n", fields.party(" Müller\n", "holder"))
    for _, text in ipairs({ "", "a\0", "\228", ("a"):rep(256) }) do
      assert_invalid(fields.party, text, "holder")
    end
  end)

  it("are quoted in messages without control characters or half a character", function()
    assert.equal('"a?b"', fields.quote("a\nb"))
    assert.equal('"' .. ("联"):rep(26) .. '"', fields.quote(("联"):rep(30)))
  end)
end)
