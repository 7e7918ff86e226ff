--- Measuring and reporting, for every section.
local core = require "idnbundle.core"
local floor = require "floor"
local inputs = require "bench.inputs"
local json = require "dkjson"
local sqlite = require "idnbundle.sqlite"
local support = require "spec.support"

local tools = {}

---@param action fun()
---@return number seconds
function tools.once(action)
  collectgarbage()
  local start = core.monotonic_time()
  action()
  return core.monotonic_time() - start
end

--- The median time of each action over five rounds, which take turns so that noise falls on all.
---@param ... fun()
---@return number ...
function tools.race(...)
  local times = {}
  for round = 1, 5 do
    for index, action in ipairs({ ... }) do
      times[index] = times[index] or {}
      times[index][round] = tools.once(action)
    end
  end
  for index, rounds in ipairs(times) do
    table.sort(rounds)
    times[index] = rounds[3]
  end
  return table.unpack(times)
end

---@return number megabytes Still allocated after a full collection.
function tools.heap()
  collectgarbage()
  collectgarbage()
  return floor.heap() / 1e6
end

---@param value number
---@param target string? Such as ">= 0.5".
---@return string
local function verdict(value, target)
  if not target or inputs.SHRINK > 1 then
    return ""
  end
  local sign, bound = target:match("(.)= (.*)")
  if (sign == ">" and value >= tonumber(bound)) or (sign == "<" and value <= tonumber(bound)) then
    return "ok"
  end
  return "MISS"
end

---@param what string
---@param value number? Nil for a comparison with lgr-core, where that is not installed.
---@param target string?
---@param format string For the raw figures.
function tools.report(what, value, target, format, ...)
  local raw = format:format(...)
  if value then
    print(
      ("  %-58s %9.2f  %-8s %-5s %s"):format(what, value, target or "", verdict(value, target), raw)
    )
  else
    print(("  %-58s %-25s %s"):format(what, "needs lgr-core", raw))
  end
end

--- In place of figures for which the shipped tables are no stand-in.
---@param what string
function tools.needs_corpus(what)
  print(("  %-58s needs the corpus"):format(what))
end

--- A connection of its own to a zone's file, for the bare statements that the zone is compared with.
--- It has the settings of store/sqlite.lua that bear on speed.
---@param path string
---@return table connection
function tools.bare_connection(path)
  local connection = assert(sqlite.open(path, false, 10000))
  for _, setting in ipairs({ "cache_size = -16384", "mmap_size = 2147418112", "synchronous = FULL" }) do
    assert(assert(connection:prepare("PRAGMA " .. setting)):run())
  end
  return connection
end

--- Runs a job of bench/peer.py. Nil if lgr-core is not on PYTHONPATH.
---@param job table
---@return { load: number, check: number[], variants: number, index: number }?
function tools.peer(job)
  local python = os.getenv("PYTHON") or "/usr/bin/python3"
  if support.shell(python .. " -c 'import lgr.core, munidata.database'") ~= 0 then
    return nil
  end
  return json.decode(
    support.run(python .. " bench/peer.py <" .. support.write(support.path(), json.encode(job)))
  )
end

return tools
