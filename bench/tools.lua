--- What the benchmarks share.
local core = require "idnbundle.core"
local floor = require "floor"
local idn = require "idnbundle"
local json = require "dkjson"
local support = require "spec.support"

local tools = { CORPUS = support.SHARED .. "/corpus/" }

tools.TW = tools.CORPUS .. "rfc3743/twnic_zh-tw_4.0.1-body.txt"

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

---@param what string
---@param value number?
---@param target string? Such as ">= 0.5".
---@param format string For the raw figures.
function tools.report(what, value, target, format, ...)
  if not value then
    return print(("  %-58s not measured: lgr-core cannot be imported"):format(what))
  end
  local sign, bound = (target or ""):match("(.)= (.*)")
  local met = sign == ">" and value >= tonumber(bound) or sign == "<" and value <= tonumber(bound)
  local verdict = not target and "" or met and "ok" or "MISS"
  print(
    ("  %-58s %9.2f  %-8s %-5s %s"):format(what, value, target or "", verdict, format:format(...))
  )
end

--- The words of a corpus list that the table allows.
---@param name string
---@param language_table idnbundle.Table
---@return string[]
function tools.words(name, language_table)
  local words, seen = {}, {}
  for _, word in ipairs(assert(idn.read_labels(support.read(tools.CORPUS .. "labels/" .. name)))) do
    if language_table:check(word) == word and not seen[word] then
      words[#words + 1], seen[word] = word, true
    end
  end
  return words
end

--- Distinct pairs of words, the same in every run.
---@param words string[]
---@param count integer
---@param language_table idnbundle.Table
---@return string[]
function tools.pairs_of(words, count, language_table)
  local random, labels, seen = support.random(count), {}, {}
  while #labels < count do
    local label = random(words) .. random(words)
    if not seen[label] and language_table:check(label) == label then
      labels[#labels + 1], seen[label] = label, true
    end
  end
  return labels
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
