-- Zones in which many names rely on the name servers under a few.
local imports = require "spec.support.imports"

local SOA = "$ORIGIN example.\n@ SOA a.nic.test. dns.nic.test. 1 2 3 4 5\n@ NS a.nic.test.\n"

describe("a name with many hosts under it", function()
  it("has glue for exactly those that a name in the DNS uses", function()
    local lines = { SOA, "host NS ns.example.net." }
    for number = 1, 1200 do
      lines[#lines + 1] = ("c%d NS ns%d.host\nns%d.host A 192.0.2.1"):format(number, number, number)
    end
    local zone = imports.new_zone()
    assert(zone:import(table.concat(lines, "\n") .. "\n", { holder = "h" }))
    assert(zone:hold("c7"))
    assert(zone:delete("c1200"))
    local has_glue, count = {}, 0
    for _, record in ipairs(imports.published(zone)) do
      local host = record:match("^(ns%d+)%.host")
      if host then
        has_glue[host], count = true, count + 1
      end
    end
    assert.same({ 1198, true }, { count, has_glue.ns1199 })
    assert.is_nil(has_glue.ns7 or has_glue.ns1200)
    assert.equal("ns1.host.example and 1199 more", zone:history("host")[2].detail)
  end)
end)

describe("a chain of names, each served by the next", function()
  it("is followed to its end by verify", function()
    local lines = { SOA, "n1500 NS ns.example.net." }
    for number = 1, 1499 do
      lines[#lines + 1] = ("n%d NS ns.n%d"):format(number, number + 1)
    end
    local zone = imports.new_zone()
    assert(zone:import(table.concat(lines, "\n") .. "\n", { holder = "h" }))
    assert.is_nil(zone:verify().warnings)
    assert(zone:hold("n1500"))
    assert.matches("^n1.example has the name server ns.n2.example", zone:verify().warnings[1])
  end)
end)
