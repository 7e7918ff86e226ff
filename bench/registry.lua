-- import of a zone file and of an escrow deposit from a pipe, with 20,000 and 200,000 names; what --compare adds; and the
-- memory that CSV takes.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local support = require "spec.support"
local tools = require "bench.tools"

local FEW, MANY = inputs.size(20000), inputs.size(200000)

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local labels = inputs.chinese_labels(5 * MANY, chinese)

--- Each kind of record in a run of its own, so that no name's records are adjacent.
local function write_zone_file(file, whole_names)
  file:write("example. 60 IN SOA a.nic.test. dns.nic.test. 1 2 3 4 5\n")
  for _, format in ipairs({
    "%s. 60 IN NS ns.example.net.\n",
    "%s. 60 IN NS ns.%s.\n",
    "ns.%s. 60 IN A 192.0.2.1\n",
  }) do
    for _, name in ipairs(whole_names) do
      file:write(format:format(name, name))
    end
  end
end

local DEPOSIT_START = [[
<deposit type="FULL" id="1" xmlns="urn:ietf:params:xml:ns:rde-1.0"
  xmlns:d="urn:ietf:params:xml:ns:rdeDomain-1.0" xmlns:e="urn:ietf:params:xml:ns:domain-1.0"
  xmlns:h="urn:ietf:params:xml:ns:rdeHost-1.0"><contents>
]]
local DOMAIN = [[
<d:domain><d:name>%s</d:name><d:status s="ok"/><d:registrant>h%d</d:registrant>
<d:ns><e:hostObj>ns.example.net</e:hostObj><e:hostObj>ns.%s</e:hostObj></d:ns>
<d:clID>registrar</d:clID><d:crDate>%d-01-01T00:00:00Z</d:crDate></d:domain>
]]
local HOST = "<h:host><h:name>ns.%s</h:name><h:addr>192.0.2.1</h:addr></h:host>\n"

local function write_deposit(file, whole_names)
  file:write(DEPOSIT_START)
  for index, name in ipairs(whole_names) do
    file:write(DOMAIN:format(name, index, name, 2000 + index % 20))
  end
  for _, name in ipairs(whole_names) do
    file:write(HOST:format(name))
  end
  file:write("</contents></deposit>\n")
end

-- The peak is also taken at the first report of progress, before the zone's own cache has grown.
local PROGRAM = [[
  local core, idn = require "idnbundle.core", require "idnbundle"
  local function peak()
    return io.open("/proc/self/status"):read("*a"):match("VmHWM:%s*(%d+)")
  end
  local zone = assert(idn.create_zone(arg[1], { origin = "example" }))
  assert(zone:add_table("zh-hant", assert(idn.load(arg[2]))))
  local start, peak_of_reading = core.monotonic_time(), nil
  local report = assert(zone:import(io.stdin, { holder = "h", compare = arg[3] and assert(io.open(arg[3])), progress = function()
    peak_of_reading = peak_of_reading or peak()
  end }))
  print(report.imported, core.monotonic_time() - start, peak_of_reading, peak())
]]

---@return { seconds: number, reading: number, peak: number } cost Memory is in megabytes.
local function import(write, count, compares)
  local whole_names, path = {}, support.path()
  for index = 1, count do
    whole_names[index] = assert(idn.to_ascii(labels[index] .. ".example"))
  end
  local file = assert(io.open(path, "wb"))
  write(file, whole_names)
  file:close()
  local old = ""
  if compares then
    old = path
  end
  local program = support.write(support.path(), PROGRAM)
  local imported, seconds, reading, peak = support
    .run(
      ("cat %s | %s %s %s %s %s"):format(
        path,
        support.lua,
        program,
        support.path(".db"),
        inputs.CHINESE_TABLE,
        old
      )
    )
    :match("(%S+)%s+(%S+)%s+(%S+)%s+(%S+)")
  assert(tonumber(imported) == count, "not every name was imported")
  return { seconds = tonumber(seconds), reading = reading * 1024 / 1e6, peak = peak * 1024 / 1e6 }
end

for _, kind in ipairs({ { "zone file", write_zone_file }, { "deposit", write_deposit } }) do
  -- The short run is the more exposed to noise, so it counts by the mean of one on each side.
  local few, many = import(kind[2], FEW), import(kind[2], MANY)
  few.seconds = (few.seconds + import(kind[2], FEW).seconds) / 2
  tools.report(
    kind[1] .. ": time for ten times the names",
    many.seconds / few.seconds,
    "<= 12",
    "%.1f s against %.1f s",
    many.seconds,
    few.seconds
  )
  tools.report(
    kind[1] .. ": peak megabytes once it is read",
    many.reading,
    nil,
    "%.0f for a tenth; with the import, %.0f and %.0f",
    few.reading,
    many.peak,
    few.peak
  )
end

local compared, plain = import(write_zone_file, MANY, true), import(write_zone_file, MANY)
tools.report(
  "zone file: time with --compare, times without",
  compared.seconds / plain.seconds,
  "<= 2",
  "%.1f s against %.1f s",
  compared.seconds,
  plain.seconds
)

local function write_csv(file, whole_names)
  file:write("domain,holder,created,ns\n")
  for index, name in ipairs(whole_names) do
    file:write(("%s,h%d,%d-01-01,ns.example.net\n"):format(name, index, 2000 + index % 20))
  end
end

local short, long = import(write_csv, 5 * FEW), import(write_csv, 5 * MANY)
tools.report(
  "CSV: peak memory for ten times the rows",
  long.peak / short.peak,
  "<= 2",
  "%.0f MB against %.0f MB; %.0f s against %.1f s",
  long.peak,
  short.peak,
  long.seconds,
  short.seconds
)

--- The seconds to import and to publish a zone in which each of some names has its own host under one other.
local function time_hosts(count)
  local lines =
    { "$ORIGIN example.", "@ SOA a.nic.test. dns.nic.test. 1 2 3 4 5", "host NS ns.example.net." }
  for number = 1, count do
    lines[#lines + 1] = ("c%d NS ns%d.host\nns%d.host A 192.0.2.1"):format(number, number, number)
  end
  return function()
    local zone = assert(idn.create_zone(":memory:", { origin = "example" }))
    assert(zone:add_table("de", assert(idn.load("de"))))
    assert(zone:import(table.concat(lines, "\n") .. "\n", { holder = "h" }))
    assert(zone:write_master_file(function() end, { ns = { "ns.example.net" } }))
    zone:close()
  end
end

local few_hosts, many_hosts =
  tools.race(time_hosts(inputs.size(500)), time_hosts(inputs.size(5000)))
tools.report(
  "import and zonefile: ten times the hosts under one name",
  many_hosts / few_hosts,
  "<= 12",
  "%.2f s",
  many_hosts
)
