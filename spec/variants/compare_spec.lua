local compare = require "idnbundle.variants.compare"
local idn = require "idnbundle"
local support = require "spec.support"

describe("comparing two labels", function()
  local allocating = support.table({ "a;;b", "c;;" })
  local blocking = assert(
    idn.parse(
      support.ruleset_text(
        '<char cp="0061"><var cp="0062" type="blocked"/></char><char cp="0062"/>'
      )
    )
  )

  it("follows a mapping in either direction", function()
    local relate = compare.comparer({ { table = allocating } })
    assert.same({ "allocatable", "allocatable" }, { relate("a", "b"), relate("b", "a") })
    assert.is_nil(relate("a", "c"))
  end)

  it("gives the most generous disposition of any table", function()
    assert.equal("blocked", compare.comparer({ { table = blocking } })("a", "b"))
    assert.equal(
      "allocatable",
      compare.comparer({ { table = blocking }, { table = allocating } })("a", "b")
    )
  end)

  it("applies only a guard to labels that it does not allow", function()
    assert.is_nil(compare.comparer({ { table = blocking } })("az", "bz"))
    assert.equal("blocked", compare.comparer({ { table = blocking, is_guard = true } })("az", "bz"))
  end)
end)
