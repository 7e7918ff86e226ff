local idn = require "idnbundle"
local support = require "spec.support"

describe("explain under IDNA2003", function()
  it("agrees with the bundle where Nameprep maps a variant", function()
    local tables, options = { (idn.parse("U+0061\nU+0062|U+00DF")) }, { protocol = "idna2003" }
    assert.equal("reserved", idn.bundle("ab", tables, options):status("ass"))
    options.variant = "ass"
    assert.equal("reserved", assert(idn.explain("ab", tables, options)).tables[1].status)
  end)
end)

describe("explain", function()
  local language_table = support.table({ "a;b;b,c", "x;;" })

  local function explain(label, variant)
    return assert(idn.explain(label, { language_table }, { variant = variant })).tables[1]
  end

  it("gives the status that the columns of RFC 3743 give", function()
    assert.equal("active", explain("ax").status)
    assert.equal("active", explain("ax", "bx").status)
    assert.equal("reserved", explain("ax", "cx").status)
    assert.equal("unrelated", explain("ax", "xx").status)
  end)

  it("gives the mapping that leads to a variant, with its line", function()
    local step = explain("xa", "xc").steps[2]
    assert.same({ 2, "a", "c", 1 }, { step.position, step.source, step.text, step.line })
  end)

  it("says why a table refuses the label", function()
    local explanation = explain("az")
    assert.equal("refused", explanation.status)
    assert.matches("z (U+007A) at position 2", explanation.reason, 1, true)
  end)
end)
