--- A *shape* is some columns of a table. It gives the statement that writes them, and converts
--- between a row and the Lua object that the row keeps. columns.lua has all the shapes.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"

--- A column's name and codec; and the object's field, where that has another name.
---@alias idnbundle.Column { [1]: string, [2]: idnbundle.Codec, field?: string }

---@class idnbundle.Shape
---@field table string
---@field columns idnbundle.Column[] Those that the object gives.
---@field sql string
---@field names string[] Of the statement's parameters, in order.
---@field kinds ("bigint"|"text"|"bytea")[] Of the same.
---@field gives_id? boolean The database numbers the rows, and the caller needs the number.
---@field sql_with_id? string For such a row, where the caller gives the number before all else.
---@field package fields string[] Of the object, for each of `columns`.
---@field package encoders (function|false)[] The same.
---@field package buffer any[] Used again by each call of `values`, which so makes no garbage.
local Shape = {}
Shape.__index = Shape

---@param table_name string
---@param first string? An integer column that the caller gives before the object's.
---@param groups idnbundle.Column[][]
---@return idnbundle.Shape
local function new(table_name, first, groups)
  local self = {
    table = table_name,
    columns = {},
    names = { first },
    kinds = {},
    fields = {},
    encoders = {},
    buffer = {},
  }
  if first then
    self.kinds[1] = "bigint"
  end
  for _, group in ipairs(groups) do
    for _, column in ipairs(group) do
      table.insert(self.columns, column)
      table.insert(self.fields, column.field or column[1])
      table.insert(self.encoders, column[2].encode or false)
      table.insert(self.buffer, false)
      table.insert(self.names, column[1])
      table.insert(self.kinds, column[2].kind)
    end
  end
  return setmetatable(self, Shape)
end

---@param table_name string
---@param names string[]
---@return string
local function insert_statement(table_name, names)
  local places = {}
  for index in ipairs(names) do
    places[index] = "$" .. index
  end
  local sql = "INSERT INTO %s (%s) VALUES (%s)"
  return sql:format(table_name, table.concat(names, ", "), table.concat(places, ", "))
end

--- The shape of a new row.
---@param declared { table: string, owner?: string, gives_id?: boolean, [integer]: idnbundle.Column[] } `owner` is the column that says whose row it is.
---@return idnbundle.Shape
function Shape.insertion(declared)
  local self = new(declared.table, declared.owner, declared)
  self.sql, self.gives_id = insert_statement(self.table, self.names), declared.gives_id
  if self.gives_id then
    self.sql_with_id = insert_statement(self.table, { "id", arguments.unpack(self.names) })
  end
  return self
end

--- The shape of a change to rows that exist.
---@param declared { table: string, where: string, [integer]: idnbundle.Column[] } `where` is the column that selects them.
---@return idnbundle.Shape
function Shape.update(declared)
  local self = new(declared.table, declared.where, declared)
  local assignments = {}
  for index, column in ipairs(self.columns) do
    assignments[index] = ("%s = $%d"):format(column[1], index + 1)
  end
  self.sql = ("UPDATE %s SET %s WHERE %s = $1"):format(
    self.table,
    table.concat(assignments, ", "),
    declared.where
  )
  return self
end

--- What each column keeps of an object, in order. Raises a failure.
---@param object table
---@return string|integer|nil ...
function Shape:values(object)
  local fields, encoders, buffer = self.fields, self.encoders, self.buffer
  for index = 1, #fields do
    local encode = encoders[index]
    if encode then
      buffer[index] = encode(object[fields[index]])
    else
      buffer[index] = object[fields[index]]
    end
  end
  return arguments.unpack(buffer, 1, #fields)
end

--- Turns a row into the object that it keeps, in place.
---@param row table
---@return table? object
---@return string? message
---@return idnbundle.Detail? detail
function Shape:decode(row)
  local columns = self.columns
  for index = 1, #columns do
    local column = columns[index]
    local name, decode = column[1], column[2].decode
    if decode then
      local value, message, detail = decode(row[name])
      if detail then
        return nil, message, detail
      end
      row[name] = value
    end
    if column.field then
      row[column.field], row[name] = row[name], nil
    end
  end
  return row
end

--- The same for a list of rows. Raises a failure.
---@param rows table[]
---@return table[] objects
function Shape:decode_all(rows)
  for _, row in ipairs(rows) do
    failure.check(self:decode(row))
  end
  return rows
end

return Shape
