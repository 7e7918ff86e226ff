--- Sets of labels. The type is the core's; this adds its constructors and the methods that take
--- options or call back into Lua.
---
--- A set is stored as an automaton. The strings that it accepts are *candidates*, and the set's labels
--- are those of them that are valid under IDNA.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local meter = require "idnbundle.base.meter"
local name = require "idnbundle.label.name"
local narrow = require "idnbundle.label.narrow"

---@class idnbundle.Set
---@operator add(idnbundle.Set): idnbundle.Set
---@operator mul(idnbundle.Set): idnbundle.Set
---@operator sub(idnbundle.Set): idnbundle.Set
---@field contains fun(self, label: string): boolean
---@field is_empty fun(self): boolean?, string?, idnbundle.Detail?
---@field count fun(self): number, boolean An upper bound unless the second result is true.
---@field characters fun(self): string
---@field encode fun(self): string
local Set = core.set_methods

---@class idnbundle.PageOptions
---@field form? "ulabel"|"alabel"
---@field after? string A cursor: any label, in either form.
---@field limit? integer
---@field budget? integer For `page`: the characters of invalid candidates that it may pass over.

local PAGE_OPTIONS = { form = { ulabel = true, alabel = true }, after = "string", limit = "count" }
local BUDGETED_OPTIONS = arguments.merge(PAGE_OPTIONS, { budget = "count" })

local set = {
  DEFAULT_PAGE = 100,
  -- About a twentieth of a second.
  DEFAULT_BUDGET = 1000000,
  EMPTY = core.set({}),
  decode = core.decode_set,
  pattern = narrow.pattern,
  is_pattern = narrow.is_pattern,
}

---@param labels string[]
---@param options? idnbundle.IdnaOptions
---@return idnbundle.Set?, string?, idnbundle.Detail?
function set.new(labels, options)
  arguments.expect(labels, "strings", "labels")
  local result, message, detail, index =
    core.set(labels, name.flags(arguments.options(options, name.OPTIONS)))
  if not result then
    detail.index = index
    if index then
      message = ("label %d of the list: %s"):format(index, message)
    end
    return nil, message, detail
  end
  return result
end

---@param value any
---@return boolean
function set.is(value)
  return core.flags_of(value) ~= nil
end

--- The set of one valid label. Raises a failure.
---@param ulabel string
---@param flags? integer Of IDNA.
---@return idnbundle.Set
function set.only(ulabel, flags)
  return (failure.check(core.set({ ulabel }, flags)))
end

--- The characters of invalid candidates after which `has_any` gives up.
local SEARCH_FOR_ANY = 200000

--- Whether a set has a label. Near 63 octets, countless candidates can all be invalid. Such a set is taken to have one,
--- which is the cautious side: two packages count as related, and a choice as one that matters. Raises a failure.
---@param labels idnbundle.Set
---@return boolean
function set.has_any(labels)
  if labels == set.EMPTY then
    return false
  end
  local _, more, message, detail = core.join(labels, false, nil, 0, "", SEARCH_FOR_ANY)
  if detail then
    failure.check(nil, message, detail)
  elseif type(more) == "string" then
    meter.spend(0) -- the answer must not depend on what the request has left
  end
  return more ~= false
end

---@param a idnbundle.Set
---@param b idnbundle.Set
---@return boolean
function set.differ(a, b)
  return a ~= b and (set.has_any(a - b) or set.has_any(b - a))
end

--- The union of many sets, joined in pairs so that no large set is copied often.
---@param sets idnbundle.Set[]
---@return idnbundle.Set
function set.union(sets)
  local function join(first, last)
    if first >= last then
      return sets[first] or set.EMPTY
    end
    local middle = math.floor((first + last) / 2)
    return join(first, middle) + join(middle + 1, last)
  end
  return join(1, #sets)
end

--- The first label of a set, for a message.
---@param labels idnbundle.Set
---@return string?
function set.example(labels)
  local page = labels:page({ limit = 1, budget = SEARCH_FOR_ANY }) or {}
  return page[1]
end

--- Of some texts, the valid label whose characters are the commonest.
---@param texts string[]
---@return string?
function set.commonest(texts)
  local valid = {}
  for _, text in ipairs(texts) do
    if core.prepare(text) == text then
      valid[#valid + 1] = text
    end
  end
  return failure.check(failure.check(core.set(valid)):nearest("", 1))[1]
end

--- A page as one string; then true if there are more, or a cursor if the budget was spent.
---@param labels idnbundle.Set
---@param options idnbundle.PageOptions
---@param separator string
---@return string, boolean|string|nil, string?, idnbundle.Detail?
function set.join(labels, options, separator)
  local limit = options.limit or set.DEFAULT_PAGE
  local budget = options.budget or set.DEFAULT_BUDGET
  return core.join(labels, options.form == "alabel", options.after, limit, separator, budget)
end

--- Lazily, in code point order of the U-label. Raises if too many candidates in a row are invalid.
---@param options? idnbundle.PageOptions
---@return (fun(): string?)?, string?, idnbundle.Detail?
function Set:labels(options)
  options = arguments.options(options, PAGE_OPTIONS)
  return core.iterate(self, options.form == "alabel", options.after, options.limit)
end

--- Up to `limit` labels (100 by default) as a list, and the cursor of the next page if there is one.
--- A page that spends its budget is short, or even empty, and its cursor goes on from where it
--- stopped. A failure's detail has the `labels` that were found before it.
---@param options? idnbundle.PageOptions
---@return string[]?, string?, idnbundle.Detail?
function Set:page(options)
  options = arguments.options(options, BUDGETED_OPTIONS)
  local text, more, message, detail = set.join(self, options, ".")
  local page = {}
  for label in text:gmatch("[^.]+") do
    page[#page + 1] = label
  end
  if detail then
    detail.labels = page
    return nil, message, detail
  end
  if more == true then
    return page, page[#page] or options.after or ""
  end
  return page, more or nil
end

--- Up to `count` labels (10 by default), those that change the fewest characters of `label` first,
--- and among those, the ones with commoner characters. The second result is true if the search gave
--- up among candidates that are not valid labels, so that there may be more.
---@param label string It need not be in the set.
---@param count? integer
---@param options? { budget?: integer } As for `page`.
---@return string[]?, boolean|string, idnbundle.Detail?
function Set:nearest(label, count, options)
  arguments.expect(label, "string", "a label")
  arguments.expect(count or 0, "count", "the number of labels")
  local budget = arguments.options(options, { budget = "count" }).budget or set.DEFAULT_BUDGET
  local text, cut_short, detail = core.nearest(self, label, count or 10, budget)
  if not text then
    return nil, cut_short, detail
  end
  local labels = {}
  for found in text:gmatch("[^.]+") do
    labels[#labels + 1] = found
  end
  if cut_short then
    return labels, true
  end
  return labels
end

---@alias idnbundle.SetSummary { count: number, exact: boolean, labels: string[], cut_short?: string }

--- A set's count, and its labels that are nearest to one. Raises a failure.
---@param labels idnbundle.Set
---@param near string
---@param limit integer
---@param budget integer?
---@return idnbundle.SetSummary
function set.summary(labels, near, limit, budget)
  local count, exact = failure.check(core.count_within(labels, budget or math.huge))
  if count == 0 then
    return { count = 0, exact = true, labels = {} }
  elseif count == 1 and limit > 0 and core.prepare(near) == near and labels:contains(near) then
    return { count = 1, exact = true, labels = { near } } -- as most active sets are
  end
  local nearest, is_cut_short = failure.check(labels:nearest(near, limit, { budget = budget }))
  local summary = { count = count, exact = exact, labels = nearest }
  if is_cut_short then
    summary.cut_short = "further labels would take too long to find"
  end
  return summary
end

--- The labels for which `keep` is true.
---@type fun(self, keep: fun(ulabel: string): any): idnbundle.Set?, string?, idnbundle.Detail?
Set.filter = failure.returning(function(self, keep)
  arguments.expect(keep, "function", "a filter")
  local limit = core.limits.walk
  local function refuse()
    failure.raise_limit(limit, "labels through a filter")
  end
  local count, exact = failure.check(self:count())
  if count > limit and exact then
    refuse()
  end
  local kept, seen = {}, 0
  for label in failure.check(core.iterate(self)) do
    seen = seen + 1
    if seen > limit then
      refuse()
    end
    if keep(label) then
      kept[#kept + 1] = label
    end
  end
  return core.set(kept, core.flags_of(self))
end)

local SHOWN_LABELS = 10

--- As in "29 labels: cafe café ...", with those first that are nearest to a label.
---@param labels idnbundle.Set
---@param near string
---@return string
function set.describe(labels, near)
  local summary, caught = failure.catch(set.summary, labels, near, SHOWN_LABELS, SEARCH_FOR_ANY)
  if not summary then
    return ("a set (%s)"):format(tostring(caught))
  elseif summary.count == 0 then
    return "no labels"
  end
  local count = ("%.16g labels"):format(summary.count):gsub("^1 labels", "1 label")
  if not summary.exact then
    count = "at most " .. count
  end
  if summary.count > #summary.labels then
    table.insert(summary.labels, "...")
  end
  return ("%s: %s"):format(count, table.concat(summary.labels, " "))
end

debug.getmetatable(set.EMPTY).__tostring = function(labels)
  return set.describe(labels, failure.script.label or "")
end

for _, methods in ipairs({ Set, core.pattern_methods }) do
  for method_name, method in pairs(methods) do
    if method_name ~= "contains" then -- which has no failure
      methods[method_name] = failure.raising_in_scripts(method)
    end
  end
end

return set
