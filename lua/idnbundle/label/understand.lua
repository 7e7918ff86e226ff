--- What a text is taken for, when someone asks for it as a label.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"

---@class idnbundle.Understood
---@field label string It is valid only if there is an `alabel`.
---@field alabel? string
---@field refusal? idnbundle.Failure IDNA's.

--- U+0080 to U+009F. Punycode counts up from the first, so letters typed at random after xn-- give these.
local CONTROL_CODE = "\194[\128-\159]"

---@param text string
---@param flags integer
---@return idnbundle.Understood
local function understand(text, flags)
  local ulabel, alabel, detail = core.prepare(text, flags)
  if ulabel then
    return { label = ulabel, alabel = alabel }
  end
  local refusal, mapped = failure.of(alabel, detail), core.map(text) or text
  if not failure.is_verdict(refusal) then
    failure.throw(refusal)
  elseif refusal.codepoint and text:find("^[xX][nN]%-%-[%w-]*$") and mapped:find(CONTROL_CODE) then
    -- The character at fault is none that anyone meant: xn--abc decodes to three control codes.
    local message = "it starts with xn--, but does not encode a valid label: " .. refusal.message
    return { label = text:lower(), refusal = failure.new("bad_alabel", message) }
  end
  return { label = mapped, refusal = refusal }
end

--- Raises only a failure that is no verdict on the text.
---@param text string
---@param flags? integer Of IDNA.
---@return idnbundle.Understood understood Not to be changed.
return function(text, flags)
  return meter.once(text, flags or 0, understand, text, flags or 0)
end
