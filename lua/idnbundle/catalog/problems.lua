--- What is wrong with a catalog's files. A problem that many TLDs have in common is kept once.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"

--- A failure that is about a file. A warning is one that changes no answer.
---@alias idnbundle.Problem idnbundle.Failure|{ warning?: boolean }

---@class idnbundle.Problems
---@field all idnbundle.Problem[]
---@field general idnbundle.Problem[] Those among them that may concern any TLD.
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
---@param path string?
---@param caught idnbundle.Failure
---@return idnbundle.Problem
function Problems:note(path, caught)
  if caught.code == "memory" then
    failure.throw(caught)
  end
  local message = caught.message
  if not self.by_message[message] then
    self.by_message[message] = failure.with(caught, { file = path })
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
  local detail = arguments.merge(more or {}, { line = line })
  return self:note(path, failure.new("bad_row", ("%s:%d: %s"):format(path, line, message), detail))
end

return Problems
