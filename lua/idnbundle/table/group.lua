--- Several tables that the core is asked about in one call. Everything here raises its failures.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

--- The core's rule for a label's index key; see src/bundle/keymap.h. Its methods return their failures.
---@class idnbundle.Keymap
---@field key fun(self, label: string, flags?: integer): string, string The key, and the U-label.
---@field keys fun(self, ...: idnbundle.Set): string[]?, string?, idnbundle.Detail? Of all their labels, each once.
---@field select fun(self, labels: idnbundle.Set, label: string, flags?: integer): string[] Those with this label's key.
---@field hash fun(self, label: string, flags?: integer, ...: userdata): integer, boolean
---@field encode fun(self): string

---@class idnbundle.TableGroup
---@field private compiled userdata[]
local Group = {}
Group.__index = Group

---@param list idnbundle.Table[] Results name a table by its index in this list.
---@return idnbundle.TableGroup
function Group.new(list)
  local compiled = {}
  for index, language_table in ipairs(list) do
    compiled[index] = language_table.compiled
  end
  return setmetatable({ compiled = compiled }, Group)
end

--- The list without the tables that share their compiled form with an earlier one.
---@param list idnbundle.Table[]
---@return idnbundle.Table[]
function Group.distinct(list)
  local distinct, seen = {}, {}
  for _, language_table in ipairs(list) do
    if not seen[language_table.compiled] then
      seen[language_table.compiled] = true
      distinct[#distinct + 1] = language_table
    end
  end
  return distinct
end

--- The indexes of the tables that allow a valid label.
---@param ulabel string
---@param flags? integer
---@return integer[]
function Group:allowing(ulabel, flags)
  return (failure.check(core.allowing(self.compiled, ulabel, flags)))
end

--- The index of the first table that lacks the fewest of a valid label's characters, or 0 if the
--- group is empty.
---@param ulabel string
---@param flags? integer
---@return integer
function Group:closest(ulabel, flags)
  return (failure.check(core.closest(self.compiled, ulabel, flags)))
end

--- The key map, which gives one index key to any two labels that these tables could relate. It
--- depends on the order of the tables.
---@return idnbundle.Keymap
function Group:keymap()
  return (failure.check(core.keymap(self.compiled)))
end

--- The key map of some tables, in an order that only their mappings decide. So the keys stay the same
--- however the tables are listed, named or headed.
---@param list idnbundle.Table[]
---@return idnbundle.Keymap
function Group.keymap_of(list)
  list = Group.distinct(list)
  table.sort(list, function(a, b)
    return a:mappings_digest() < b:mappings_digest()
  end)
  return Group.new(list):keymap()
end

--- A function from a label to the hash of its index key, and whether any of the tables allows it.
--- That function returns its failures.
---@return fun(label: string): integer?, boolean|string, idnbundle.Detail?
function Group:key_hasher()
  local keymap, compiled = self:keymap(), self.compiled
  return function(label)
    return keymap:hash(label, 0, arguments.unpack(compiled))
  end
end

return Group
