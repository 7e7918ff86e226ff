--- The changes that a judgement makes to packages that exist already: a copy of each, and what its
--- history is to say. Whoever keeps the names saves them, or when only trying does not.

---@class idnbundle.Edits
---@field [integer] { package: idnbundle.Package, action: string, detail: string }
---@field private copies table<integer, idnbundle.Package> By id.
local Edits = {}
Edits.__index = Edits

---@return idnbundle.Edits
function Edits.new()
  return setmetatable({ copies = {} }, Edits)
end

--- The one copy of a package on which all its changes are made.
---@param package idnbundle.Package
---@return idnbundle.Package
function Edits:copy_of(package)
  self.copies[package.id] = self.copies[package.id] or package:copy()
  return self.copies[package.id]
end

--- Only a copy for which this has been called is saved.
---@param copy idnbundle.Package
---@param action string
---@param detail string
function Edits:note(copy, action, detail)
  self[#self + 1] = { package = copy, action = action, detail = detail }
end

return Edits
