local catalogs = require "spec.support.catalogs"
local helpers = require "spec.cli.support"
local support = require "spec.support"

describe("the command line", function()
  it("passes data and a time to the policy, and refuses one that only raises", function()
    local run = helpers.german_zone()
    local sunrise = support.write(
      support.path(".lua"),
      [[return { admit = function(r) return r.time >= "2100" or r.data.mark == "a=b", "sunrise" end }]]
    )
    assert.equal("", select(2, run(0, "policy", "set", sunrise)))
    run(1, "register", "bär", "--holder", "h")
    run(0, "policy", "try", sunrise, "bär", "--time", "1 Jan 2100")
    run(2, "register", "bär", "--holder", "h", "--data", "mark")
    run(0, "register", "bär", "--holder", "h", "--data", "mark=a=b")
    local broken = support.write(
      support.path(".lua"),
      "return { admit = function(r) return r.lable:len() > 2 end }"
    )
    assert.matches(
      "raised on every attempt.*%-%-force",
      (select(2, run(2, "policy", "set", broken)))
    )
    assert.is_nil(run(0, "policy", "show"):find("lable"))
    assert.matches(
      "warning: the script raised",
      (select(2, run(0, "policy", "set", broken, "--force")))
    )
    assert.matches(
      "raised on every attempt",
      (select(2, run(2, "create", "--origin", "test", "--policy", broken)))
    )
    assert.matches("presets or one script", (select(2, run(2, "policy", "set", "fcfs," .. broken))))
  end)

  it("has catalog check warn of a policy that can never answer", function()
    local files = {
      ["shop/de.txt"] = catalogs.latin("ä"),
      ["shop/policy.lua"] = "return { admit = function(request) return not request.lists.claims:related(request.label)[1] end }",
    }
    assert.matches(
      "warning: under shop, the script raised on every attempt",
      (helpers.run(0, "catalog", "check", catalogs.folder(files)))
    )
    files["shop/lists/claims.csv"] = "label\nbär\n"
    assert.equal(
      "TLDs: 1, problems: 0\n",
      (helpers.run(0, "catalog", "check", catalogs.folder(files)))
    )
  end)
end)
