--- What a script sees of a table. It is not the table itself, which a script could spoil.
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local name = require "idnbundle.label.name"
local preferred = require "idnbundle.table.preferred"
local runner = require "idnbundle.policy.runner"

---@class idnbundle.TableView
---@field language? string
---@field check fun(self, label: string): string?, string?, idnbundle.Detail?
---@field has fun(self, codepoint: integer): boolean
---@field entries fun(self): fun(): idnbundle.Entry?
---@field bundle fun(self, label: string): idnbundle.Bundle?, string?, idnbundle.Detail?
---@field preferred fun(self, label: string, form: "simplified"|"traditional"): string?

--- Each table has one view for as long as it lives, so a script can key a cache by it.
---@param language_table idnbundle.Table
---@return idnbundle.TableView
local function view_of(language_table)
  local view = language_table.view
    or setmetatable({ language = language_table.language }, { viewed = language_table })
  if not language_table.view then
    language_table.view = view
    for _, method in ipairs({ "has", "entries" }) do
      view[method] = function(_, argument)
        return language_table[method](language_table, argument)
      end
    end
    function view.check(_, label)
      return language_table:check(label, runner.idna)
    end
    view.bundle = failure.returning(function(_, label)
      local ulabel, alabel = failure.check(name.prepare(label, runner.idna))
      return language_table:compute_bundle(ulabel, alabel, name.flags(runner.idna))
    end)
    view.preferred = failure.returning(function(_, label, form)
      arguments.expect(form, { simplified = true, traditional = true }, "the form")
      return preferred(language_table, (failure.check(core.prepare(label))), form)
    end)
  end
  return view
end

---@param list idnbundle.Table[]
---@return idnbundle.TableView[]
return function(list)
  local views = {}
  for index, language_table in ipairs(list) do
    views[index] = view_of(language_table)
  end
  return views
end
