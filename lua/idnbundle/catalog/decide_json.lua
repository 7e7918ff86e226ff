--- A decision for a program in another language: one JSON object in, and one out. The `decide` command and
--- `POST /v1/decide` are both this. Raises its failures.
local arguments = require "idnbundle.base.arguments"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local name = require "idnbundle.label.name"
local rulebooks = require "idnbundle.rulebook.public"

local decide_json = { MAX_BYTES = 1024 * 1024 }

decide_json.FIELDS =
  arguments.merge(rulebooks.DECIDE_OPTIONS, { name = "string", origin = "string", rows = "list" })

---@param message string
local function refuse(message)
  failure.raise("malformed_request", message)
end

--- A misspelt `rows` or `digest` would give a name away, so a field that is not known is refused.
---@param text string
---@return table
local function read_request(text)
  if #text > decide_json.MAX_BYTES then
    failure.raise_limit(decide_json.MAX_BYTES, "bytes in a request", "body_too_large")
  end
  local decoded = json.decode_object(text)
  if not decoded then
    refuse("a request must be one JSON object")
  end
  ---@cast decoded -nil
  if json.kind(decoded.rows) then
    for number, row in ipairs(decoded.rows) do
      if row == json.null then -- which must not vanish from the list
        decoded.rows[number] = false
      end
    end
  end
  local request = json.without_nulls(decoded)
  local problem = arguments.find_problem(request, decide_json.FIELDS, "field")
  if problem then
    refuse(problem)
  elseif not request.name then
    refuse("the field 'name' is required")
  end
  return request
end

--- Unlike a search box, this takes nothing off a name: `www.shop.example` is no request for `shop`.
---@param request table
---@param default_origin string?
---@return string label
---@return string origin
local function split_name(request, default_origin)
  local labels = name.split(request.name)
  if labels[2] then
    local own_origin = table.concat(labels, ".", 2)
    if request.origin and not name.equal(own_origin, (request.origin:gsub("^%.", ""))) then
      refuse("the name is not under the origin; give a whole name, or a label and its origin")
    end
    return labels[1], own_origin
  end
  local origin = request.origin or default_origin
  if not origin then
    failure.raise("no_origin", "the name has no origin, such as .com")
  end
  ---@cast origin -nil
  return labels[1], origin
end

---@param catalog idnbundle.Catalog
---@param text string
---@param default_origin string? Of a name that has none.
---@return string
function decide_json.answer(catalog, text, default_origin)
  local request = read_request(text)
  local label, origin = split_name(request, default_origin)
  local rows = request.rows
  request.name, request.origin, request.rows = nil, nil, nil
  local book = failure.check(failure.check(catalog:current()):rulebook(origin))
  local answer = failure.check(book:decide(label, request, rows))
  if answer.refusal then
    answer.refusal.file = nil -- a path of the server's
  end
  return json.encode(answer)
end

return decide_json
