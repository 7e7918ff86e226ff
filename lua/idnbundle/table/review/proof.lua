--- Whether one table accepts every label of another, by the proof of src/review/. Raises its failures.
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"

--- A label that the table accepts, and the reference's refusal of it.
---@alias idnbundle.RefusedLabel { label: string, length: integer, message: string, detail: idnbundle.Detail }

---@class idnbundle.Proof
---@field within? boolean Nil if it is not decided.
---@field undecided? string What stopped the search, which may have found examples all the same.
---@field examples idnbundle.RefusedLabel[] A shortest one first.

---@param subject idnbundle.Table
---@param reference idnbundle.Table
---@param each_context boolean Find an example for each context, and not only the shortest.
---@return idnbundle.Proof
return function(subject, reference, each_context)
  local found, _, stopped, detail =
    core.counterexamples(subject.compiled, reference.compiled, each_context)
  if detail and detail.code ~= "limit" then
    failure.check(nil, stopped, detail)
  end
  local proof = { examples = {}, undecided = stopped }
  for label in found:gmatch("(%Z+)%z") do
    local is_accepted, message, refusal = reference:check(label)
    if
      subject:allows(label)
      and not is_accepted
      and failure.is_verdict(refusal --[[@as idnbundle.Detail]])
    then
      local example =
        { label = label, length = #core.codepoints(label), message = message, detail = refusal }
      if proof.examples[1] and example.length < proof.examples[1].length then
        table.insert(proof.examples, 1, example)
      else
        table.insert(proof.examples, example)
      end
    else
      proof.undecided = proof.undecided or "a label that was found did not stand the real check"
    end
  end
  if proof.examples[1] then
    proof.within = false
  elseif not proof.undecided then
    proof.within = true
  end
  return proof
end
