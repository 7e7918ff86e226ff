--- A name as it can safely be shown in an invoice, a mail or a log. Whatever the bytes, this never fails.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local name = require "idnbundle.label.name"

local FIRST_STRONG_ISOLATE, POP_ISOLATE = "\226\129\168", "\226\129\169"

---@alias idnbundle.DisplayReason "invalid"|"restricted_character"|"mixed_scripts"|"latin_lookalike"

local OPTIONS = { isolate = "boolean", lookup = "boolean" }

---@param text string
---@param options? { isolate?: boolean, lookup?: boolean }
---@return string shown
---@return idnbundle.DisplayReason? reason For the first label that is left in ASCII.
return function(text, options)
  if type(text) ~= "string" then
    arguments.expect(text, "string", "a name")
  end
  local flags = 0
  if options ~= nil then
    flags = name.flags(arguments.options(options, OPTIONS))
  end
  local shown, reason, is_right_to_left = core.display(text, flags)
  if is_right_to_left and options and options.isolate then
    shown = FIRST_STRONG_ISOLATE .. shown .. POP_ISOLATE
  end
  return shown, reason
end
