local helpers = require "spec.cli.support"
local new_parser = require "idnbundle.cli.parser"
local outline = require "idnbundle.cli.outline"
local support = require "spec.support"

describe("the manual page #outside", function()
  local function shown_by_man(width)
    local page = support.write(support.path(".1"), (helpers.run(0, "manual")))
    local man = "env LC_ALL=C.UTF-8 MANWIDTH=%d man --warnings=w -l %s"
    local status, text, warnings = support.shell(man:format(width, page))
    assert.same({ 0, "" }, { status, warnings })
    return text
  end

  it("is formatted with no warning, and keeps examples as they are typed", function()
    local text = shown_by_man(80)
    assert.matches("idnbundle bundle 聯想 --table zh-hans --table zh-hant", text, 1, true)
    assert.matches("'12345 13 2 9F86D0...'", text, 1, true)
  end)

  it("has each option that a command's help has, in that command's section", function()
    local text, checked = shown_by_man(200), 0
    local function check(command)
      local _, start = text:find("\n   " .. command.name .. "\n", 1, true)
      assert(start, "there is no section for " .. command.name)
      local section = text:sub(start, text:find("\n   %S", start + 1))
      for option in command.help:gmatch("\n   [%w <>-]-(%-%-[%w-]+)") do
        if option ~= "--help" and option ~= "--json" then
          assert.matches("\n       [^[\n]*" .. option:gsub("%-", "%%-"), section)
          checked = checked + 1
        end
      end
      for _, subcommand in ipairs(command.subcommands) do
        check(subcommand)
      end
    end
    for _, command in ipairs(outline.of(new_parser()).subcommands) do
      check(command)
    end
    assert.is_true(checked > 200)
  end)
end)
