--- A name as it can safely be shown in an invoice, a mail or a log. Whatever the bytes, this never fails.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local name = require "idnbundle.label.name"
local scripts_of = require "idnbundle.label.scripts"

local FIRST_STRONG_ISOLATE, POP_ISOLATE = "\226\129\168", "\226\129\169"

---@alias idnbundle.DisplayReason "invalid"|"restricted_character"|"mixed_scripts"|"latin_lookalike"

--- A label that is not valid, in ASCII. What has no such form is written as a zone file would have it.
---@param label string
---@return string
local function in_ascii(label)
  local ulabel, alabel = name.prepare_existing(label)
  if ulabel then
    return alabel
  end
  return (
    label:gsub("[^0-9A-Za-z_*-]", function(byte)
      return ("\\%03d"):format(byte:byte())
    end)
  )
end

--- Why a valid label that is not ASCII must be shown as its A-label, if it must.
---@param ulabel string
---@param tld string? The name's last label, as it is seen.
---@return idnbundle.DisplayReason?
local function find_objection(ulabel, tld)
  local is_in_profile, is_highly_restrictive, _, reads_as_latin = core.looks(ulabel)
  if not is_in_profile then
    return "restricted_character"
  elseif not is_highly_restrictive then
    return "mixed_scripts"
  elseif
    reads_as_latin and not (tld and arguments.are_equal(scripts_of(ulabel), (scripts_of(tld))))
  then
    return "latin_lookalike"
  end
  return nil
end

---@param text string
---@param options? { isolate?: boolean }
---@return string shown
---@return idnbundle.DisplayReason? reason For the first label that is left in ASCII.
return function(text, options)
  arguments.expect(text, "string", "a name")
  options = arguments.options(options, { isolate = "boolean" })
  local labels, root = name.split(text)
  local tld = labels[2] and core.prepare(labels[#labels])
  local _, _, bidi_fault = name.check_bidi(text)
  local reason, is_right_to_left = nil, false
  for index, label in ipairs(labels) do
    local ulabel, alabel = core.prepare(label)
    local objection = nil
    if not ulabel then
      labels[index], objection = in_ascii(label), "invalid"
    elseif ulabel == alabel then
      labels[index] = ulabel
    else
      local is_rtl = core.inspect(ulabel).is_rtl
      objection = find_objection(ulabel, tld)
      if is_rtl and bidi_fault then -- its neighbours could change its order
        objection = objection or "invalid"
      end
      if objection then
        labels[index] = alabel
      else
        labels[index], is_right_to_left = ulabel, is_right_to_left or is_rtl
      end
    end
    reason = reason or objection
  end
  local shown = table.concat(labels, ".") .. root
  if options.isolate and is_right_to_left then
    shown = FIRST_STRONG_ISOLATE .. shown .. POP_ISOLATE
  end
  return shown, reason
end
