local support = require "spec.support"
local zones = require "spec.support.zones"

describe("a job over a whole zone", function()
  it("reports its progress once for each package", function()
    local zone = zones.create(support.path(".db"), { xx = { "a;;", "b;;", "c;;" } })
    assert(zone:import("label,holder\na,h\nb,h\nc,h"))
    local linked = support.table({ "a;;", "b;;a", "c;;" })
    local function reports_of(method, ...)
      local given, reports = { ... }, {}
      given[#given + 1] = {
        progress = function(done, total)
          reports[#reports + 1] = done .. "/" .. total
        end,
      }
      assert(zone[method](zone, support.unpack(given)))
      return table.concat(reports, " ")
    end
    assert.equal("1/3 2/3 3/3", reports_of("verify"))
    assert.equal("1/3 2/3 3/3", reports_of("export", function() end))
    assert.equal("1/3 2/3 3/3", reports_of("backup", support.path(".db")))
    assert.equal("1/3 2/3 3/3", reports_of("impact", "xx", linked))
    assert.equal("1/3 2/3 3/3", reports_of("add_table", "xx", linked))
    zone:close()
  end)
end)
