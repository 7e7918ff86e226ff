--- The spaces that come with typed and pasted text.
local lpeg = require "idnbundle.base.lpeg"

local spaces = {}

local NO_BREAK_SPACE, IDEOGRAPHIC_SPACE = "\194\160", "\227\128\128"

--- An LPeg pattern for one of them.
spaces.SPACE = lpeg.S(" \t\n\r") + NO_BREAK_SPACE + IDEOGRAPHIC_SPACE

--- An LPeg pattern for a byte with which one of them starts.
spaces.FIRST_BYTES = lpeg.S(" \t\n\r" .. NO_BREAK_SPACE:sub(1, 1) .. IDEOGRAPHIC_SPACE:sub(1, 1))

local gap = spaces.SPACE ^ 0
local word = (1 - spaces.SPACE) ^ 1
local TRIMMED = gap * lpeg.C((gap * word) ^ 0)

--- Most texts have nothing to trim, and their outer bytes show that far sooner than the grammar.
---@param text string Not empty.
---@return boolean
local function may_have_spaces(text)
  local first, last = text:byte(1), text:byte(-1)
  if first <= 32 or last <= 32 then
    return true
  elseif first == 194 or last == 160 then -- the ends of a no-break space
    return true
  end
  return last == 128 or (first == 227 and text:byte(2) == 128) -- those of an ideographic space
end

--- The text without spaces at either end.
---@param text string
---@return string
function spaces.trim(text)
  if text ~= "" and may_have_spaces(text) then
    return TRIMMED:match(text)
  end
  return text
end

return spaces
