--- Labels that look alike, whether or not any table relates them. docs/lookalikes.md defines the words.
local Group = require "idnbundle.table.group"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local set = require "idnbundle.label.set"
local tables = require "idnbundle.table"

local lookalike = {}

---@alias idnbundle.Level "unicode"|"loose"

lookalike.LEVELS = { unicode = true, loose = true }
lookalike.OPTIONS = { level = lookalike.LEVELS }

--- The text is not mapped, as UTS 39 maps none, and need not be valid. An A-label is decoded.
---@type fun(label: string, options?: { level?: idnbundle.Level }): string?, string?, idnbundle.Detail?
lookalike.skeleton = failure.returning(function(label, options)
  arguments.expect(label, "string", "a label")
  if label:find("^[xX][nN]%-%-") then
    label = core.map(label) or label
  end
  return core.skeleton(label, arguments.options(options, lookalike.OPTIONS).level)
end)

local SET_OPTIONS = arguments.merge(name.OPTIONS, lookalike.OPTIONS)

--- The look-alikes that any of some tables accepts, without the label itself. They need not accept that.
---@type fun(label: string, tables: idnbundle.Table[], options?: table): idnbundle.Set?, string?, idnbundle.Detail?
lookalike.set = failure.returning(function(label, list, options)
  arguments.expect(label, "string", "a label")
  list, options = tables.expect_list(list), arguments.options(options, SET_OPTIONS)
  local flags, sets = name.flags(options), {}
  local ulabel = failure.check(core.prepare(label, flags))
  for index, language_table in ipairs(Group.distinct(list)) do
    sets[index] = language_table:compute_lookalikes(ulabel, "unicode", flags)
    if options.level ~= "unicode" then -- a few letters pass for one at one level, and for another at the other
      sets[index] = sets[index] + language_table:compute_lookalikes(ulabel, "loose", flags)
    end
  end
  return set.union(sets) - set.only(ulabel, flags)
end)

return lookalike
