--- A label with its variants, as three disjoint sets.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local set = require "idnbundle.label.set"

local bundle = { STATUSES = { "active", "reserved", "blocked" } }

local IS_STATUS = { active = true, reserved = true, blocked = true }

---@alias idnbundle.Status "active"|"reserved"|"blocked"

---@class idnbundle.Bundle
---@field label string
---@field alabel string
---@field active idnbundle.Set Goes into the zone.
---@field reserved idnbundle.Set Held; the holder may activate it.
---@field blocked idnbundle.Set Held; nobody may activate it.
---@field notes? table What the policy attached.
---@field capped? boolean There were too many preferred labels, so they stayed reserved.
local Bundle = {}
Bundle.__index = Bundle

--- Gives a table that has the fields of a bundle its methods.
---@param fields table
---@return idnbundle.Bundle
function bundle.new(fields)
  return setmetatable(fields, Bundle)
end

--- The bundle of a label that has no variants. Raises a failure.
---@param ulabel string
---@param alabel string
---@param flags integer
---@return idnbundle.Bundle
function bundle.of_one(ulabel, alabel, flags)
  return bundle.new({
    label = ulabel,
    alabel = alabel,
    active = set.only(ulabel, flags),
    reserved = set.EMPTY,
    blocked = set.EMPTY,
  })
end

---@param sets { active: idnbundle.Set, reserved: idnbundle.Set, blocked: idnbundle.Set }
---@param label string
---@return idnbundle.Status?
function bundle.status(sets, label)
  if sets.active:contains(label) then
    return "active"
  elseif sets.reserved:contains(label) then
    return "reserved"
  elseif sets.blocked:contains(label) then
    return "blocked"
  end
  return nil
end

Bundle.status = bundle.status

---@return string
function Bundle:__tostring()
  local lines = { ("the bundle of %s"):format(self.label) }
  for index, status in ipairs(bundle.STATUSES) do
    lines[index + 1] = ("%s: %s"):format(status, set.describe(self[status], self.label))
  end
  return table.concat(lines, "\n  ")
end

--- Every label, whatever its status.
---@return idnbundle.Set
function Bundle:all()
  return self.active + self.reserved + self.blocked
end

--- A new bundle in which these labels have this status, or are left out if it is nil. They need
--- not have been in the bundle.
---@param labels idnbundle.Set
---@param status idnbundle.Status?
---@return idnbundle.Bundle
function Bundle:with(labels, status)
  if not set.is(labels) then
    failure.misuse("the labels must be a set, as from idn.set")
  elseif status ~= nil then
    arguments.expect(status, IS_STATUS, "a status")
  end
  local changed = { label = self.label, alabel = self.alabel }
  for _, each in ipairs(bundle.STATUSES) do
    if each == status then
      changed[each] = self[each] + labels
    else
      changed[each] = self[each] - labels
    end
  end
  return bundle.new(changed)
end

return bundle
