--- What commands print. Results go to standard output, and everything else to standard error.
local arguments = require "idnbundle.base.arguments"
local bundles = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"

local output = {}

local STDOUT, STDERR = 1, 2
local SHOWN_LABELS = 10

--- Users' text cannot move the cursor, or pass for a line of ours. `kept` has the controls that may stay.
---@type fun(text: string, kept?: string): string
local printable = core.printable

--- A file or a pipe gets data such as CSV exactly. A terminal gets no control but tabs and line endings.
output.write = files.writer(io.stdout)
if core.is_terminal(STDOUT) then
  local write = output.write
  function output.write(text)
    write(printable(text:gsub("\r\n", "\n"), "\t\n"))
  end
end

local function render(format, ...)
  local values = { ... }
  for index = 1, select("#", ...) do
    if type(values[index]) == "string" then
      values[index] = printable(values[index])
    end
  end
  return format:format(arguments.unpack(values, 1, select("#", ...))) .. "\n"
end

---@param format string
function output.line(format, ...)
  output.write(render(format, ...))
end

--- A line of fields with tabs between them.
---@param ... string
function output.fields(...)
  output.write(core.printable_line(...))
end

---@param format string
function output.note(format, ...)
  io.stderr:write("idnbundle: ", render(format, ...))
end

local has_warned = {}

---@param problems { message: string }[]
function output.warn_once(problems)
  for _, problem in ipairs(problems) do
    if not has_warned[problem.message] then
      has_warned[problem.message] = true
      output.note("warning: %s", problem.message)
    end
  end
end

--- Raises a failure.
function output.flush()
  local flushed, reason = io.stdout:flush()
  if not flushed then
    failure.raise(
      "cannot_write",
      "the command has run, but its output cannot be written: " .. reason
    )
  end
end

--- Prints `value` under --json, and otherwise calls `plain`, if there is one, with it.
---@param args table
---@param value any
---@param plain? fun(value: any)
function output.result(args, value, plain)
  if args.json then
    output.write(json.encode(value) .. "\n")
  elseif plain then
    plain(value)
  end
end

local is_in_list = false

--- Under --json, streams a list: call this with each item, and then `end_list`.
---@param item any
function output.list_item(item)
  if is_in_list then
    output.write(",\n" .. json.encode(item))
  else
    output.write("[" .. json.encode(item))
  end
  is_in_list = true
end

---@param args table
function output.end_list(args)
  if is_in_list then
    output.write("]\n")
  elseif args.json then
    output.write("[]\n")
  end
  is_in_list = false
end

--- Under --json. If a list has begun, the failure is its last item, so that the output is still JSON.
---@param caught idnbundle.Failure
function output.json_failure(caught)
  local text = json.encode({ error = caught })
  if is_in_list then
    text = ",\n" .. text .. "]"
  end
  io.stdout:write(text, "\n")
end

--- The words with spaces between them.
---@param words string[]
---@param if_none string
---@return string
function output.words(words, if_none)
  if words[1] then
    return table.concat(words, " ")
  end
  return if_none
end

output.whole_name = name.whole

---@param conflicts idnbundle.Party[][]
function output.conflicts(conflicts)
  for _, conflict in ipairs(conflicts) do
    local parties = {}
    for index, party in ipairs(conflict) do
      local owner = party.holder
      if party.registrar then
        owner = owner .. " at " .. party.registrar
      end
      local whole_name = output.whole_name(party.label, party.origin)
      parties[index] = ("%s (%s)"):format(whole_name, owner)
    end
    output.line("conflict: %s", table.concat(parties, ", "))
  end
end

---@param packages idnbundle.BlockedActive[]?
function output.blocked_active(packages)
  for _, package in ipairs(packages or {}) do
    output.line("blocked, but active: %s, of %s", table.concat(package.labels, " "), package.label)
  end
end

--- A number of labels. One that is only an upper bound says so.
---@param count number
---@param exact boolean
---@return string
function output.number(count, exact)
  if exact then
    return json.encode(count)
  elseif count < 2 ^ 53 then
    return "at most " .. json.encode(count)
  end
  -- The factor makes the three digits round up.
  return ("at most %.2e"):format(count * 1.006)
end

---@param labels idnbundle.Set
---@return string
function output.count(labels)
  return output.number(failure.check(labels:count()))
end

---@param warnings idnbundle.LooksWarning[]?
function output.warnings(warnings)
  for _, warning in ipairs(warnings or {}) do
    output.line("  warning: %s", warning.message)
  end
end

--- What a policy has attached to an answer.
---@param notes table?
function output.notes(notes)
  if notes then
    output.line("notes: %s", json.encode(notes))
  end
end

--- The counts of a bundle's sets, and their nearest labels in both forms.
---@param bundle idnbundle.Bundle
---@param limit? integer
---@param flags? integer
function output.sets(bundle, limit, flags)
  limit = limit or SHOWN_LABELS
  for _, status in ipairs(bundles.STATUSES) do
    local page, is_cut_short = failure.check(bundle[status]:nearest(bundle.label, limit + 1))
    local has_more = #page > limit
    page[limit + 1] = nil
    if is_cut_short then
      output.note(
        "the %s labels are cut short: most further candidates are not valid labels",
        status
      )
    elseif status == "active" and not has_more then
      page = failure.check(bundle.active:page({ limit = limit })) -- in the order of the zone file
    end
    local remark = ""
    if has_more or is_cut_short then
      remark = (" (the nearest %d)"):format(#page)
    end
    output.line("%s: %s%s", status, output.count(bundle[status]), remark)
    for _, label in ipairs(page) do
      output.line("  %s  %s", label, (select(2, core.prepare(label, flags or name.EXISTING))))
    end
  end
  if bundle.capped then
    output.line("There are too many preferred labels to activate, so they are reserved.")
  end
  output.notes(bundle.notes)
end

--- A progress callback for a terminal; nil in a pipe. Its last call has `done` equal to `total`, which may be
--- unknown until then.
---@param what string
---@return fun(done: integer, total: integer?)?
function output.progress(what)
  if not core.is_terminal(STDERR) then
    return nil
  end
  local next_time, shown = core.monotonic_time() + 0.25, false
  return function(done, total)
    if done == total and shown then
      io.stderr:write("\r\27[K")
    elseif done % 256 == 0 and done ~= total and core.monotonic_time() >= next_time then
      next_time, shown = core.monotonic_time() + 0.1, true
      io.stderr:write(("\r%s: %d"):format(what, done))
      if total then
        io.stderr:write((" of %d"):format(total))
      end
    end
  end
end

--- Whether results go to a terminal, where they show the progress themselves.
output.IS_TERMINAL = core.is_terminal(STDOUT)

return output
