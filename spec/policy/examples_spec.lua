-- The scripts in examples/policies, each by the command in its head comment.
local json = require "dkjson"
local manual = require "spec.support.manual"
local support = require "spec.support"

local FOLDER = "examples/policies/"

local function run(words)
  local command = "cd %s && %s %s/bin/idnbundle %s"
  return support.run(command:format(FOLDER, support.lua, manual.CHECKOUT, words))
end

describe("the example policy", function()
  for name in support.run("ls " .. FOLDER):gmatch("([%w-]+)%.lua") do
    it(name .. " passes its cases, one of which has over 10^12 variants", function()
      local words = support.read(FOLDER .. name .. ".lua"):match("idnbundle (policy test [^\n]*)")
      assert.matches("^%d+ passed, 0 failed\n$", run(words))
      local label =
        support.read(FOLDER .. name .. ".csv"):match("register,([^,.]*)[^\n]*a trillion")
      local bundle =
        json.decode(run("bundle --json --limit 0 " .. label .. words:match(" %-%-table.*")))
      assert.is_true(bundle.reserved.count + bundle.blocked.count > 1e12)
    end)
  end
end)

describe("policy test", function()
  local function test(text, ...)
    return support.cli("policy", "test", support.write(support.path(".csv"), text), ...)
  end

  it("gives a policy each case's data, from a file in any encoding", function()
    local policy = support.write(
      support.path(".lua"),
      'return { admit = function(request) return request.data.key == "ü1" end }'
    )
    local cases =
      "action,name,holder,expect,data\nregister,b\228r,a,refused,\nregister,b\228r,a,allowed,x=1 key=\2521\n"
    local status, output =
      test(cases, "--table", "de", "--policy", policy, "--encoding", "windows-1252")
    assert.same({ 0, "2 passed, 0 failed\n" }, { status, output })
  end)

  it("prints each failing line, with what was expected and what happened", function()
    local status, output = test(
      "Action;Name;Holder;Expect;Publish\n# a comment\n;süß;a;allowed;suess\nregister;suess;b;allowed;\n"
        .. "activate;suess;a;refused;\nregister;suess;b;held;\n",
      "--table",
      "de"
    )
    assert.same({
      1,
      "line 3: register süß: expected to publish suess, but got published süß\n"
        .. "line 4: register suess: expected allowed, but got held (cannot register suess: it is reserved in the package of süß)\n"
        .. "line 5: activate suess: expected refused, but got allowed\n"
        .. "1 passed, 3 failed\n",
    }, { status, output })
  end)

  it(
    "takes a catalog, with its lists and its time, and counts a script's fault as a failure",
    function()
      local folder = require("spec.support.catalogs").folder({
        ["shop/de.txt"] = support.read("tables/de.txt"),
        ["shop/withheld/w.txt"] = "bär\n",
        ["shop/policy.lua"] = [[return { admit = function(request)
        assert(request.label ~= "crash")
        return request.time >= "2030", "too early", "early"
      end }]],
      })
      local status, output = test(
        "action,name,holder,expect,time\nregister,a.shop,h,early,2029-01-01\nregister,baer.shop,h,withheld,2030-01-01\n"
          .. "register,crash.shop,h,refused,\n",
        "--catalog",
        folder
      )
      assert.equal(1, status)
      assert.matches(
        "^line 4: .* a fault: .*policy.lua:2: assertion failed!\n2 passed, 1 failed\n$",
        output
      )
    end
  )

  it("fails at a file that would test less than it seems to", function()
    for _, text in ipairs({
      "",
      "action,name,holder,expect\n",
      "action,name,holder,expect,pubish\nregister,a,h,allowed,a\n",
      "action,name,holder,expect\nregister,a,h,\n",
      "action,name,holder,expect\nregiser,a,h,refused\n",
    }) do
      assert.equal(2, (test(text, "--table", "de")), text)
    end
  end)
end)
