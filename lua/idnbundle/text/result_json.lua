--- The module's results as JSON: sets, bundles and failures. For the command line and the portal.
local arguments = require "idnbundle.base.arguments"
local bundle = require "idnbundle.label.bundle"
local core = require "idnbundle.core"
local dkjson = require "dkjson"
local failure = require "idnbundle.base.failure"
local json = require "idnbundle.text.json"
local set = require "idnbundle.label.set"

local result_json = {}

-- More than the UTF-8 of any label: 63 characters of four bytes.
local MAX_LABEL_BYTES = 300

---@param joined string Labels, with quotes between them.
---@return string
local function last_label(joined)
  local tail = joined:sub(-MAX_LABEL_BYTES)
  return tail:match('^.*"(.*)$') or tail
end

--- The labels of a page as the items of a list, and the cursor of the next.
---@param labels idnbundle.Set
---@param options idnbundle.PageOptions
---@return string items
---@return string? cursor
local function list_page(labels, options)
  if core.flags_of(labels) ~= 0 then
    local page, cursor = failure.check(labels:page(options))
    return dkjson.encode(page):sub(2, -2), cursor
  end
  -- Under STD3 rules labels need no escapes, and these pages are most of what the portal sends.
  local text, more, message, detail = set.join(labels, options, '","')
  if detail then
    failure.check(nil, message, detail)
  end
  local cursor = more or nil -- where the budget ran out
  if more == true and text == "" then
    cursor = options.after or ""
  elseif more == true then
    cursor = last_label(text)
  end
  if text == "" then
    return "", cursor
  end
  return '"' .. text .. '"', cursor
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
---@return string
function result_json.page(labels, options)
  options = options or {}
  if options.near then
    return json.encode(nearest_page(labels, options))
  end
  local count, exact = failure.check(core.count_within(labels, options.budget or math.huge))
  if count == 0 then
    return '{"count":0,"exact":true,"labels":[]}'
  end
  local items, cursor = list_page(labels, options)
  local rest = ""
  if cursor then
    rest = ',"next":' .. json.quote(cursor)
  end
  local total = '{"count":' .. json.number(count) .. ',"exact":' .. tostring(exact)
  return total .. ',"labels":[' .. items .. "]" .. rest .. "}"
end

--- A bundle or a package, with a page in place of each set. Raises a failure.
---@param it idnbundle.Bundle
---@param options? idnbundle.PageOptions
---@return table
function result_json.bundle(it, options)
  local plain = arguments.merge(it)
  for _, status in ipairs(bundle.STATUSES) do
    plain[status] = json.raw(result_json.page(it[status], options))
  end
  return plain
end

---@param message string
---@param detail idnbundle.Detail
---@return { error: table }
function result_json.failure(message, detail)
  return { error = arguments.merge(detail, { message = message }) }
end

return result_json
