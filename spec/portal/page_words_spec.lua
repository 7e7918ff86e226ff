local json = require "dkjson"
local reasons = require "idnbundle.base.reasons"
local support = require "spec.support"

local STATIC = "lua/idnbundle/portal/static/"

-- Faults that a search reports as its refusal or its obstacle.
local FAULTS_OF_A_SEARCH = { "input_too_long", "over_limit", "too_many_active", "serves_package" }

local function messages_of(path)
  return assert(json.decode(support.read(path)))
end

-- Each key with the placeholders of its message.
local function shape_of(messages)
  local shape = {}
  for key, message in pairs(messages) do
    shape[key] = {}
    for name in message:gmatch("{(%w+)}") do
      shape[key][name] = true
    end
  end
  return shape
end

describe("the page's words #outside", function()
  local english = messages_of(STATIC .. "locales/en.json")

  it("have the same keys and placeholders in every locale", function()
    local count = 0
    for path in support.run("ls " .. STATIC .. "locales/*.json"):gmatch("[^\n]+") do
      assert.same(shape_of(english), shape_of(messages_of(path)), path)
      count = count + 1
    end
    assert.is_true(count >= 5)
  end)

  it("cover every refusal", function()
    for reason, kind in pairs(reasons) do
      if kind.is_verdict then
        assert.is_string(english["reason." .. reason], reason)
      end
    end
    for _, reason in ipairs(FAULTS_OF_A_SEARCH) do
      assert.is_table(reasons[reason], reason)
      assert.is_string(english["reason." .. reason], reason)
    end
  end)

  it("include every key that the page names", function()
    local groups, count = {}, 0
    for key in pairs(english) do
      groups[key:match("^%a+")] = true
    end
    local source = support.run(("cat %sindex.html %spage/*.js"):format(STATIC, STATIC))
    for key, group in source:gmatch('"((%a+)%.[%w_]+)"') do
      if groups[group] then
        assert.is_string(english[key], key)
        count = count + 1
      end
    end
    assert.is_true(count > 50)
  end)
end)
