--- The ways to put a text into a label of a table: alone, and then beside letters that the table accepts.
local MAX_LETTERS = 40

--- `use` gets what stands before and after the text, and ends the search with a result.
---@alias idnbundle.InFrames fun(use: fun(before: string, after: string): any): any

---@param subject idnbundle.Table
---@return string[] letters An even sample.
local function sample_letters(subject)
  local letters, sample = {}, {}
  for entry in subject:entries() do
    if not entry.text:find("^%d") and subject:allows(entry.text) then
      letters[#letters + 1] = entry.text
    end
  end
  for index = 1, #letters, math.ceil((#letters + 1) / MAX_LETTERS) do
    sample[#sample + 1] = letters[index]
  end
  return sample
end

---@param subject idnbundle.Table
---@return idnbundle.InFrames
return function(subject)
  local letters = nil
  return function(use)
    local found = use("", "")
    if found then
      return found
    end
    letters = letters or sample_letters(subject)
    for _, letter in ipairs(letters) do
      found = use(letter, "") or use(letter, letter) or use("", letter)
      if found then
        return found
      end
    end
    return nil
  end
end
