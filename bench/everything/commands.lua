--- Times the commands. A floor is the start of a Lua process with the core in it, and that of the command's call.
local support = require "spec.support"
local tools = require "bench.tools"

---@param command string
---@return number seconds
local function time(command)
  return tools.once(function()
    assert(support.shell(command .. " >/dev/null 2>&1") < 2, command)
  end)
end

--- By floor. In each, LABEL is one that is free at first.
local COMMANDS = {
  { "preparing a label", "to-ascii LABEL", "to-unicode LABEL", "check LABEL" },
  {
    "loading the table",
    "check LABEL --table TABLE",
    "bundle LABEL --table TABLE",
    "explain LABEL --table TABLE",
    "lookalikes LABEL --table TABLE",
    "search LABEL.t1 --catalog CATALOG",
    "offer LABEL.t1 --catalog CATALOG",
    "table info TABLE",
    "table lint TABLE",
    "table convert TABLE --to rfc7940",
    "table review TABLE --reference TABLE",
    "policy try same-entity LABEL --table TABLE",
    "lookalikes LABEL.t1 --catalog CATALOG --top 10",
    "catalog check CATALOG",
  },
  {
    "preparing every label",
    "to-ascii --file LIST",
    "to-unicode --file LIST",
    "check --file LIST --origin t1 --table TABLE",
    "index-keys LIST --catalog CATALOG --origin t1",
    "search --file LIST --catalog CATALOG",
    "audit LIST --catalog CATALOG",
    "watch LIST --file LIST",
  },
  { "building every bundle", "collisions LIST --origin t1 --table TABLE", "refresh --db DB" },
  {
    "one commit",
    "register LABEL --holder h --db DB",
    "set-ns LABEL ns.example.net --db DB",
    "hold LABEL --db DB",
    "release LABEL --db DB",
    "lookup LABEL --db DB",
    "history LABEL --db DB",
    "transfer LABEL --holder other --db DB",
    "delete LABEL --db DB",
  },
  {
    "reading every row",
    "list --db DB",
    "export --db DB",
    "zonefile --db DB --ns ns.example.net",
    "verify --db DB",
    "conflicts --db DB",
    "changes --db DB",
    "info --db DB",
  },
}

---@param input table
---@param floors table<string, number>
---@param add function
return function(input, floors, add)
  local start = time([[lua5.4 -e 'require "idnbundle.core"']])
  local values = {
    LABEL = input.free[1],
    TABLE = input.table,
    CATALOG = input.catalog,
    LIST = input.list,
    DB = input.db,
  }
  for _, group in ipairs(COMMANDS) do
    for index = 2, #group do
      local words = {}
      for word in group[index]:gmatch("%S+") do
        words[#words + 1] = word:gsub("%u+", values)
      end
      local seconds = time(support.command(table.unpack(words)))
      add("command", group[index], seconds, start + floors[group[1]], "a process, and " .. group[1])
    end
  end
end
