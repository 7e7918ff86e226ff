local idn = require "idnbundle"

describe("explain under IDNA2003", function()
  it("agrees with the bundle where Nameprep maps a variant", function()
    local tables, options = { (idn.parse("U+0061\nU+0062|U+00DF")) }, { protocol = "idna2003" }
    assert.equal("reserved", idn.bundle("ab", tables, options):status("ass"))
    options.variant = "ass"
    assert.equal("reserved", assert(idn.explain("ab", tables, options)).tables[1].status)
  end)
end)
