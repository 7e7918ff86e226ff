--- What is wrong with a catalog's files. A problem that many TLDs have in common is kept once.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"

---@class idnbundle.Problems
---@field all idnbundle.Problem[]
---@field general idnbundle.Problem[] Those among them that may concern any TLD.
---@field stray? idnbundle.Problem The first about rules that are meant for some TLD, but do not say which.
---@field leftovers string[] The paths that were passed over, which is no problem.
---@field private by_message table<string, idnbundle.Problem>
local Problems = {}
Problems.__index = Problems

---@param found idnbundle.Problem[]
---@param leftovers string[]
---@return idnbundle.Problems
function Problems.new(found, leftovers)
  return setmetatable(
    { all = found, leftovers = leftovers, general = {}, by_message = {} },
    Problems
  )
end

--- Keeps a failure. Lack of memory is no fault of a file's, and is raised.
---@param path string
---@param message string
---@param detail idnbundle.Detail
---@return idnbundle.Problem
function Problems:note(path, message, detail)
  if detail.code == "memory" then
    failure.check(nil, message, detail)
  end
  if not self.by_message[message] then
    self.by_message[message] = arguments.merge(detail, { file = path, message = message })
    table.insert(self.all, self.by_message[message])
  end
  return self.by_message[message]
end

--- The same for what is wrong with one line of a file.
---@param path string
---@param line integer
---@param message string
---@param more? table For the detail.
---@return idnbundle.Problem
function Problems:note_line(path, line, message, more)
  local _, _, detail = failure.new("bad_row", "", arguments.merge(more or {}, { line = line }))
  return self:note(path, ("%s:%d: %s"):format(path, line, message), detail)
end

return Problems
