--- One connection to PostgreSQL, or to a pooler in front of it. Every call has a deadline, and
--- returns a failure as nil, a message and an SQLSTATE; see src/binding/pq.c.
local arguments = require "idnbundle.base.arguments"
local optional = require "idnbundle.base.optional"

local pq = optional("pq")
local memoize = require "idnbundle.base.memoize"

---@class idnbundle.PgConnection
---@field private handle userdata
---@field is_standby boolean
---@field private is_pooled boolean Each transaction may get another session, so none is prepared for.
---@field private names table<string, string> Of the prepared statements, by their SQL.
---@field private name_count integer
local Connection = { LOST = "08006", LATE = "HYT00" }
Connection.__index = Connection

--- libpq quotes a DSN that it cannot parse, or the part at fault, which may be the password.
---@param message string
---@param dsn string
---@return string
local function without_secrets(message, dsn)
  local password = dsn:match("^[^/]*//[^:@]*:(.+)@") or dsn:match("password=([^&]+)")
  for _, secret in ipairs({ dsn, password }) do
    message = message:gsub('"' .. secret:gsub("%p", "%%%0") .. '"', "(not shown)")
  end
  return message
end

--- The DSN overrides the keywords before it, and not the one after.
---@param dsn string
---@param deadline number
---@param needs_primary boolean
---@return userdata?, string?
local function dial(dsn, deadline, needs_primary)
  local half = ("%d"):format(math.ceil(deadline / 2)) -- so that a second host has its turn in time
  local session_kind = ""
  if needs_primary then
    session_kind = "read-write"
  end
  local settings = {
    { "connect_timeout", half },
    { "keepalives_idle", half },
    { "keepalives_interval", "1" },
    { "tcp_user_timeout", ("%d"):format(math.ceil(deadline * 1000)) },
    { "fallback_application_name", "idnbundle" },
    { "target_session_attrs", session_kind },
    { "dbname", dsn },
    { "client_encoding", "UTF8" },
  }
  local keywords, values = {}, {}
  for index, setting in ipairs(settings) do
    keywords[index], values[index] = setting[1], setting[2]
  end
  return pq.connect(keywords, values, deadline)
end

--- Of several hosts it takes the primary: a standby refuses writes, and one that lags would call a
--- taken name available. A single host is taken as it is, so that a standby can be read on purpose.
---@param dsn string
---@param deadline number In seconds.
---@param has_several_hosts? boolean If that is known already.
---@return idnbundle.PgConnection?, string?, string?
function Connection.open(dsn, deadline, has_several_hosts)
  local handle, message = dial(dsn, deadline, has_several_hosts or false)
  if not handle then
    return nil, without_secrets(message, dsn), Connection.LOST
  end
  if not has_several_hosts and (handle:option("host") .. handle:option("hostaddr")):find(",") then
    handle:close()
    return Connection.open(dsn, deadline, true)
  end
  local rows, problem, state =
    handle:run("SELECT pg_backend_pid() AS pid, pg_is_in_recovery()::int AS standby", 0)
  if not rows then
    handle:close()
    return nil, problem, state
  end
  return setmetatable({
    handle = handle,
    has_several_hosts = has_several_hosts,
    is_standby = rows[1].standby == 1,
    is_pooled = rows[1].pid ~= handle:announced_pid(), -- a pooler announces a number of its own
    names = {},
    name_count = 0,
  }, Connection)
end

---@type fun(sql: string): integer
local count_parameters = memoize(function(sql)
  local count = 0
  for number in sql:gmatch("%$(%d+)") do
    count = math.max(count, tonumber(number))
  end
  return count
end)

---@param sql string With no parameters, it may be several statements.
---@return table[]? rows
---@return string tag_or_message
---@return string? sqlstate
function Connection:run(sql, ...)
  local count = count_parameters(sql)
  if self.is_pooled or count == 0 then
    return self.handle:run(sql, count, ...)
  end
  if not self.names[sql] then
    self.name_count = self.name_count + 1
    local prepared, message, state = self.handle:prepare("s" .. self.name_count, sql)
    if not prepared then
      return nil, message, state
    end
    self.names[sql] = "s" .. self.name_count
  end
  return self.handle:run_prepared(self.names[sql], count, ...)
end

--- Inserts many rows in one statement. COPY would be a little faster, but no timeout ends a session
--- that waits for its data, so a client that froze there would keep its locks for ever.
---@param shape idnbundle.Shape
---@param columns (integer|string|false)[][] The values for each of the shape's `names`, and then any ids.
---@param count integer
---@return table[]?, string, string?
function Connection:insert_all(shape, columns, count)
  local names, arrays, places = {}, {}, {}
  for index in ipairs(columns) do
    local kind = shape.kinds[index] or "bigint"
    names[index] = shape.names[index] or "id"
    arrays[index], places[index] =
      pq.array(columns[index], count, kind), ("$%d::%s[]"):format(index, kind)
  end
  local sql = ("INSERT INTO %s (%s) SELECT * FROM unnest(%s)"):format(
    shape.table,
    table.concat(names, ", "),
    table.concat(places, ", ")
  )
  return self:run(sql, arguments.unpack(arrays))
end

function Connection:close()
  self.handle:close()
end

return Connection
