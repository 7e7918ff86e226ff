--- Which labels some tables and guards relate. Related labels have one index key, so the key finds the
--- few that are worth comparing. Everything here raises its failures.
local Group = require "idnbundle.table.group"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local variants = require "idnbundle.variants.compare"

---@class idnbundle.Relations
---@field private known_keymap? idnbundle.Keymap
---@field flags integer Of IDNA.
---@field private list_tables fun(): idnbundle.ComparedTable[]
---@field private compare? fun(a: string, b: string): idnbundle.Disposition?
---@field private known_digest? string
local Relations = {}
Relations.__index = Relations

--- The tables are not asked for until two labels are compared, or a key map that is not given is needed.
---@param list_tables fun(): idnbundle.ComparedTable[]
---@param flags? integer
---@param keymap? idnbundle.Keymap
---@return idnbundle.Relations
function Relations.new(list_tables, flags, keymap)
  return setmetatable(
    { list_tables = list_tables, flags = flags or 0, known_keymap = keymap },
    Relations
  )
end

---@param compared_tables idnbundle.ComparedTable[]
---@param flags? integer
---@return idnbundle.Relations
function Relations.of(compared_tables, flags)
  return Relations.new(function()
    return compared_tables
  end, flags)
end

---@return idnbundle.Keymap
function Relations:keymap()
  if not self.known_keymap then
    local list = {}
    for index, compared in ipairs(self.list_tables()) do
      list[index] = compared.table
    end
    self.known_keymap = Group.keymap_of(list)
  end
  return self.known_keymap
end

--- It changes when the keys do. Under IDNA2003 some names, such as straße, are other labels.
---@return string
function Relations:digest()
  if not self.known_digest then
    local text = failure.check(self:keymap():encode())
    if self.flags ~= 0 then
      text = text .. self.flags
    end
    self.known_digest = core.sha256(text)
  end
  return self.known_digest
end

--- Gets the tables now, and not when they are first needed.
function Relations:load()
  self:keymap()
  self.compare = self.compare or variants.comparer(self.list_tables(), self.flags)
end

--- Whether any table makes either U-label a variant of the other.
---@param a string
---@param b string
---@return idnbundle.Disposition?
function Relations:disposition(a, b)
  if not self.compare then
    self:load()
  end
  return self.compare(a, b)
end

--- The labels of a set that are a U-label or its variants, in order, but with the label itself first.
---@param labels idnbundle.Set
---@param ulabel string
---@return string[]
function Relations:among(labels, ulabel)
  local related = {}
  for _, other in ipairs(failure.check(self:keymap():select(labels, ulabel, self.flags))) do
    if other == ulabel then
      table.insert(related, 1, other)
    elseif self:disposition(other, ulabel) then
      table.insert(related, other)
    end
  end
  return related
end

return Relations
