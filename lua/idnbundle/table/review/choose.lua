--- Chooses a table's reference from a folder of rulesets. Raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local files = require "idnbundle.base.files"
local folder = require "idnbundle.table.folder"
local language_tag = require "idnbundle.text.language_tag"
local tables = require "idnbundle.table"

-- One that states more is for all scripts, as ICANN's Common LGR is, and no reference for any one table.
local MAX_LANGUAGES = 4

---@alias idnbundle.ReferenceFile { path: string, tags: string[], is_for_script: boolean }

--- Reads only the languages that each states, since compiling them all would take far longer than the review.
---@param path string
---@return idnbundle.ReferenceFile[]
local function list_rulesets(path)
  local found = {}
  for _, file_name in ipairs(folder.list(path, {})) do
    if file_name:lower():find("%.xml$") then
      local file =
        { path = path:gsub("/+$", "") .. "/" .. file_name, tags = {}, is_for_script = false }
      local text = files.read(file.path, core.limits.table_bytes)
      for tag in text:sub(1, text:find("<[%w:]*data[%s>]")):gmatch("<[%w:]*language>%s*([%w-]+)") do
        file.tags[#file.tags + 1], file.is_for_script =
          tag, file.is_for_script or tag:find("^und%-") ~= nil
      end
      file.tags[1] = file.tags[1] or file_name:sub(1, -5)
      if #file.tags <= MAX_LANGUAGES then
        found[#found + 1] = file
      end
    end
  end
  return found
end

---@param subject idnbundle.Table
---@param candidates idnbundle.ReferenceFile[]
---@return idnbundle.ReferenceFile?
local function by_language(subject, candidates)
  local best, best_fit = nil, -math.huge
  for _, wanted in ipairs(subject.facts.languages or { subject.language }) do
    for _, file in ipairs(candidates) do
      for _, tag in ipairs(file.tags) do
        -- All tags for a script start alike, and only the same one will do.
        local fit = not wanted:find("^und") and language_tag.fit(wanted, tag)
        if tag:lower():gsub("^und%-", "") == wanted:lower():gsub("^und%-", "") then
          fit = math.huge
        end
        if fit and fit > best_fit then
          best, best_fit = file, fit
        end
      end
    end
  end
  return best
end

--- The ruleset with the most of the table's characters. One for a script comes before one for a language.
---@param subject idnbundle.Table
---@param candidates idnbundle.ReferenceFile[]
---@return idnbundle.Table?
local function by_script(subject, candidates)
  local codepoints, best, best_score = {}, nil, 0
  for entry in subject:entries() do
    local codepoint = core.codepoints(entry.text)[1]
    if not entry.text:find("^[%d-]") and subject:has(codepoint) then
      codepoints[#codepoints + 1] = codepoint
    end
  end
  for _, file in ipairs(candidates) do
    local reference, score = failure.check(tables.load(file.path)), 0
    for _, codepoint in ipairs(codepoints) do
      if reference:has(codepoint) then
        score = score + 1
      end
    end
    if 2 * score > #codepoints then
      score = score + 1 / (2 + reference:size()) -- of equals, the smallest
      if file.is_for_script then
        score = score + 0.5
      end
      if score > best_score then
        best, best_score = reference, score
      end
    end
  end
  return best
end

---@param subject idnbundle.Table
---@param path string
---@return idnbundle.Table reference
---@return "language"|"script" chosen_by
return function(subject, path)
  local candidates = list_rulesets(path)
  local file = by_language(subject, candidates)
  if file then
    return failure.check(tables.load(file.path)), "language"
  end
  local reference = by_script(subject, candidates)
  if not reference then
    local message =
      "%s has no ruleset for the table's language or script; give the reference's own file"
    failure.raise("no_file", message:format(path), { file = path })
  end
  ---@cast reference -nil
  return reference, "script"
end
