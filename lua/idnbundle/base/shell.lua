--- Running other programs.
local shell = {}

--- A word that the shell takes as text, whatever is in it.
---@param word string
---@return string
function shell.quote(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

--- All that a command prints, its errors too, without the last line's end.
---@param command string
---@return string
function shell.output_of(command)
  local pipe = assert(io.popen(command .. " 2>&1"))
  local text = pipe:read("*a")
  pipe:close()
  return (text:gsub("\n$", ""))
end

return shell
