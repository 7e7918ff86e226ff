-- Whole names beside ICU's UTS 46, called from Lua, and lists of them beside the program idn2.
local catalogs = require "spec.support.catalogs"
local floor = require "floor"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

-- With many more in memory, a call's cost is mostly Lua's search of its table of strings.
local names, PASSES = inputs.whole_names(inputs.size(20000)), 10
local in_ascii = {}
for index, name in ipairs(names.international) do
  in_ascii[index] = idn.to_ascii(name)
end

local function calling(convert, list)
  return function()
    for _ = 1, PASSES do
      for index = 1, #list do
        convert(list[index])
      end
    end
  end
end

for _, case in ipairs({
  { "to_ascii of international names", "to_ascii", names.international, ">= 2" },
  { "to_unicode of their ASCII forms", "to_unicode", in_ascii, ">= 2" },
  { "to_ascii of ASCII names", "to_ascii", names.ascii, ">= 3" },
}) do
  local ours, icu, list = idn[case[2]], floor[case[2]], case[3]
  for _, name in ipairs(list) do
    assert(ours(name) == icu(name), name)
  end
  local our_time, icu_time = tools.race(calling(ours, list), calling(icu, list))
  local raw, to_nanoseconds = "%.0f ns against %.0f ns", 1e9 / #list / PASSES
  report(
    case[1] .. ": times ICU",
    icu_time / our_time,
    case[4],
    raw,
    our_time * to_nanoseconds,
    icu_time * to_nanoseconds
  )
end

local function running(command)
  return function()
    assert(support.shell(command .. " >/dev/null") < 2, command)
  end
end

local count = inputs.size(1000000)
local file =
  support.write(support.path(), table.concat(inputs.whole_names(count).international, "\n") .. "\n")
local converting, idn2 = tools.race(
  running(support.command("to-ascii", "--file", file)),
  running("LC_ALL=C.UTF-8 idn2 --quiet <" .. file)
)
report(
  "to-ascii --file: times idn2",
  idn2 / converting,
  ">= 3",
  "%.2f s against %.2f s",
  converting,
  idn2
)

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local labels = inputs.chinese_labels(count, chinese)
local brands = support.write(support.path(), table.concat(labels, "\n", 1, math.min(count, 1000)))
local catalog = catalogs.folder({ ["example/zh.txt"] = support.read(inputs.CHINESE_TABLE) })
file = support.write(support.path(), table.concat(labels, ".example\n") .. ".example\n")
for _, words in ipairs({
  { "check", "--table", inputs.CHINESE_TABLE, "--origin", "example" },
  { "index-keys", "--catalog", catalog, "--origin", "example" },
  { "watch", brands },
}) do
  local own, plain = tools.race(
    running(support.command(table.unpack(words)) .. " --file " .. file),
    running(support.command("to-ascii", "--file", file))
  )
  report(
    words[1] .. " --file: times to-ascii --file",
    own / plain,
    "<= 3",
    "%.2f s against %.2f s",
    own,
    plain
  )
end
