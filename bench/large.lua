-- Long jobs on a zone of 1,000,000 names, in each store, and how long they keep a writer waiting.
local idn = require "idnbundle"
local inputs = require "bench.inputs"
local servers = require "spec.support.servers"
local support = require "spec.support"
local tools = require "bench.tools"

local report = tools.report

local NAMES = inputs.size(1000000)

-- Registers a name every 50 ms until a file appears, and prints its longest wait.
local WRITER = [[
  local core = require "idnbundle.core"
  local zone, longest = assert(require("idnbundle").open_zone(arg[1], "a")), 0
  local function register(label)
    local start = core.monotonic_time()
    assert(zone:register(label, { holder = "w", languages = { "de" } }))
    return core.monotonic_time() - start
  end
  register(arg[3])
  io.stderr:write("ready\n")
  for number = 1, math.huge do
    longest = math.max(longest, register(arg[3] .. "-" .. number))
    if io.open(arg[2]) then break end
    core.sleep(0.05)
  end
  print(longest)
]]

local chinese = assert(idn.load(inputs.CHINESE_TABLE))
local labels = inputs.chinese_labels(NAMES, chinese)
local text = "label,holder\n" .. table.concat(labels, ",h\n") .. ",h\n"

-- Another table for the same language, whose mappings change the key map.
local newer_table
if inputs.HAS_CORPUS then
  newer_table = assert(idn.load("zh-hant"))
else
  -- The added row makes a Hangul syllable a variant of a common character.
  newer_table = assert(idn.parse(support.read(inputs.CHINESE_TABLE) .. "AC00;AC00;4E00\n"))
end

local function measure_wait(dsn, store, job, action)
  local flag = support.path()
  local writer = servers.spawn_lua(WRITER, dsn, flag, job)
  servers.wait_until("the writer", function()
    return support.read(writer.log):find("ready")
  end)
  local seconds = tools.once(action)
  support.write(flag, "")
  assert(writer.wait() == 0, support.read(writer.log))
  local longest = tonumber(support.read(writer.log):match("ready\n(%S+)"))
  local what = ("%s, %s: seconds that a writer waits at most"):format(store, job)
  report(what, longest, "<= 1", "the job takes %.0f s", seconds)
end

---@return number seconds That the import took.
local function run(store, dsn)
  local zone = assert(idn.create_zone(dsn, { origin = "a" }))
  assert(zone:add_table("zh-hant", chinese) and zone:add_table("de", (idn.load("de"))))
  local importing = tools.once(function()
    assert(zone:import(text, { languages = { "zh-hant" } }))
  end)
  measure_wait(dsn, store, "add-table", function()
    assert(zone:add_table("zh-hant", newer_table))
  end)
  local other = assert(idn.create_zone(dsn, { origin = "b" }))
  assert(other:add_table("ar", (idn.load("ar")))) -- its mappings change the family's key map
  other:close()
  measure_wait(dsn, store, "link", function()
    assert(zone:link("b"))
  end)
  measure_wait(dsn, store, "refresh", function()
    assert(zone:refresh())
  end)
  zone:close()
  return importing
end

local on_sqlite = run("SQLite", support.path(".db"))
local server = servers.postgres()
local succeeded, on_postgres = pcall(run, "PostgreSQL", server.new_database())
server.control("stop -m immediate")
assert(succeeded, on_postgres)
report(
  "import into PostgreSQL: share of SQLite's rate",
  on_sqlite / on_postgres,
  ">= 0.5",
  "%.0f k/s against %.0f k/s",
  NAMES / on_postgres / 1e3,
  NAMES / on_sqlite / 1e3
)
