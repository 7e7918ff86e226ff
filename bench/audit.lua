-- An audit of 1,000,000 names, of which one in a hundred is related to another, beside index-keys on the same file.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local labels = inputs.chinese_labels(inputs.size(1000000), chinese)
for index = 200, #labels, 200 do
  local variants = assert(idn.bundle(labels[index - 100], { chinese })).reserved
  labels[index] = variants:page({ limit = 1 })[1] or labels[index]
end
local path = support.path(".csv")
local file = assert(io.open(path, "w"))
file:write("domain,holder,registrar,created\n")
for index, label in ipairs(labels) do
  file:write(("%s.example,h%d,r%d,%d-01-01\n"):format(label, index, index % 50, 2000 + index % 20))
end
file:close()
local catalog = catalogs.folder({ ["example/zh.txt"] = chinese.source })

local peak = support.path()
local function running(...)
  local command = ("/usr/bin/time -q -f %%M -o %s %s >/dev/null"):format(peak, support.command(...))
  return function()
    assert(support.shell(command) < 2, command)
  end
end

local keying, auditing = tools.race(
  running("index-keys", path, "--catalog", catalog, "--origin", "example"),
  running("audit", path, "--catalog", catalog)
)
tools.report(
  "audit: times index-keys",
  auditing / keying,
  "<= 5",
  "%.1f s against %.1f s",
  auditing,
  keying
)
tools.report("audit: peak megabytes", tonumber(support.read(peak)) * 1024 / 1e6, "<= 200", "")
