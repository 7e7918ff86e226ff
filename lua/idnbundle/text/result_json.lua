--- The module's results as values for `json.encode`: sets and bundles. For the command line and the portal.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local set = require "idnbundle.label.set"

local result_json = {}

-- More than the UTF-8 of any label: 63 characters of four bytes.
local MAX_LABEL_BYTES = 300

local NO_LABELS = { count = 0, exact = true, labels = {} }

--- The labels of a page, and the cursor of the next.
---@param labels idnbundle.Set
---@param options idnbundle.PageOptions
---@param is_part boolean The set has only the first labels of a larger one.
---@return table labels
---@return string? cursor
local function list_page(labels, options, is_part)
  local text, more, message, detail = set.join(labels, options, ".")
  if detail then
    failure.check(nil, message, detail)
  elseif type(more) == "string" then -- where the budget ran out
    return json.joined(text), more
  elseif not (more or is_part) then
    return json.joined(text), nil
  elseif text == "" then
    return json.joined(text), options.after or ""
  end
  local tail = text:sub(-MAX_LABEL_BYTES)
  return json.joined(text), tail:match("^.*%.(.*)$") or tail
end

--- The labels nearest to `options.near`, as a page with no cursor.
---@param labels idnbundle.Set
---@param options idnbundle.PageOptions|{ near: string }
---@return idnbundle.SetSummary
local function nearest_page(labels, options)
  local page = set.summary(labels, options.near, options.limit or set.DEFAULT_PAGE, options.budget)
  if options.form == "alabel" then
    for index, label in ipairs(page.labels) do
      local _, alabel = core.prepare(label, core.flags_of(labels))
      page.labels[index] = alabel
    end
  end
  return page
end

--- A page of a set: `count`, `exact`, `labels`, and `next` if there are more. With `near`, it has the
--- nearest labels and no cursor. Raises a failure.
---@param labels idnbundle.Set
---@param options? idnbundle.PageOptions|{ near?: string }
---@param bound? number For a set that is only a part: how many labels the whole has at most.
---@return table page Not to be changed.
function result_json.page(labels, options, bound)
  options = options or {}
  local page
  if options.near then
    page = nearest_page(labels, options)
    if bound then
      page.cut_short = "the set is too large to search further"
    end
  else
    local count, exact = failure.check(core.count_within(labels, options.budget or math.huge))
    if count == 0 and not bound then
      return NO_LABELS
    end
    local items, cursor = list_page(labels, options, bound ~= nil)
    page = { count = count, exact = exact, labels = items, next = cursor }
  end
  if bound then
    page.count, page.exact = bound, false
  end
  return page
end

--- A bundle or a package, with a page in place of each set. Raises a failure.
---@param it idnbundle.Bundle
---@param options? idnbundle.PageOptions
---@return table
function result_json.bundle(it, options)
  local plain = arguments.merge(it)
  for _, status in ipairs(bundle.STATUSES) do
    plain[status] = result_json.page(it[status], options)
  end
  return plain
end

return result_json
