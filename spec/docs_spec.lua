-- Runs the examples in the manual, each page in a directory of its own.
--   A lua block that starts "-- NAME.lua" is saved as that file.
--   Any other lua block is run, and must print the text block after it.
--   In a console block, each "$ " line is run and must print what follows; "..." is any text.
local support = require "spec.support"

local here = support.run("pwd"):match("[^\n]+")

local function assert_prints(directory, command, expected)
  local define = ('idnbundle() { %s %s/bin/idnbundle "$@"; }'):format(support.lua, here)
  local _, output = support.shell(("%s; cd %s; { %s; } 2>&1"):format(define, directory, command))
  local pattern = expected:gsub("%p", "%%%0"):gsub("%%%.%%%.%%%.\n?", ".-")
  assert(output:find("^" .. pattern .. "$"), command .. "\n" .. output)
end

describe("the manual", function()
  for page in support.run("ls README.md docs/*.md"):gmatch("[^\n]+") do
    local text = support.read(page)

    if text:find("```lua") or text:find("```console") then
      it("has examples that work in " .. page, function()
        local directory = support.path()
        support.run("mkdir " .. directory)
        for kind, block, after in text:gmatch("```(%a+)\n(.-)```\n()") do
          local file = kind == "lua" and block:match("^%-%- (%S+%.lua)\n")
          if kind == "lua" then
            support.write(directory .. "/" .. (file or "example.lua"), block)
          end
          if kind == "lua" and not file then
            assert_prints(
              directory,
              support.lua .. " example.lua",
              text:match("^\n```text\n(.-)```", after)
            )
          end
          local steps = kind == "console" and ("\n" .. block):gsub("\n%$ ", "\n\1") or ""
          for command, expected in steps:gmatch("\1([^\n]*)\n([^\1]*)") do
            assert_prints(directory, command, expected)
          end
        end
      end)
    end

    if text:find("%]%(") then
      it("has links that lead somewhere in " .. page, function()
        for target, anchor in text:gmatch("%]%(([^)#]*)#?([^)]*)%)") do
          local linked = support.read(page:gsub("[^/]*$", "") .. target):lower():gsub(" ", "-")
          assert.truthy(
            anchor == "" or linked:find("#-" .. anchor .. "\n", 1, true),
            target .. "#" .. anchor
          )
        end
      end)
    end
  end
end)
