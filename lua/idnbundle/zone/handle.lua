--- The metatable of a zone handle, which is what `idn.open_zone` gives. Its methods are in methods/, by
--- subject. Each checks its arguments, and has a module of this folder do the work in a session.
local arguments = require "idnbundle.base.arguments"
local bulk = require "idnbundle.zone.methods.bulk"
local changes = require "idnbundle.zone.methods.changes"
local failure = require "idnbundle.base.failure"
local questions = require "idnbundle.zone.methods.questions"
local registrars = require "idnbundle.zone.methods.registrars"
local settings = require "idnbundle.zone.methods.settings"

--- Siblings are handles on the zones of one family that use one connection.
---@class idnbundle.Zone
---@field origin string In ASCII, without the root's dot; "." for the root itself.
---@field store? idnbundle.Store Nil once closed.
---@field id integer
---@field shared { family?: idnbundle.Family, handles: table<string, idnbundle.Zone>, api_key?: string } With its siblings.
---@field is_sibling? boolean Another handle owns the connection.
---@field clock fun(): integer
---@field actor? string
local Zone = arguments.merge(changes)

-- The changes return their failures already, since they word them.
for name, method in pairs(arguments.merge(questions, settings, bulk, registrars)) do
  Zone[name] = failure.returning(method)
end

---@return true
function Zone:close()
  if self.store and not self.is_sibling then
    self.store:close()
    for _, sibling in pairs(self.shared.handles) do
      sibling.store = nil
    end
    self.shared.family = nil
  end
  self.store = nil
  return true
end

return { __index = Zone, __close = Zone.close }
