--- What a script sees of a case: its `request`, which docs/lua/scripts.md describes. All of it is a copy
--- or a view, so a script cannot spoil what other requests share.
local Relations = require "idnbundle.variants.relations"
local arguments = require "idnbundle.base.arguments"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local lookalike = require "idnbundle.lookalike"
local name = require "idnbundle.label.name"
local runner = require "idnbundle.policy.runner"
local set = require "idnbundle.label.set"
local views_of = require "idnbundle.policy.view"

--- A *case* is what is being decided: a label, who asks for it, and under which tables.
---@class idnbundle.Case
---@field label string
---@field alabel string
---@field flags integer Of IDNA.
---@field tables idnbundle.Table[]
---@field book? idnbundle.Rulebook Of the TLD, if the name is asked for under one.
---@field origin? string Where there is no rulebook to say.
---@field holder? string
---@field registrar? string
---@field act { now?: string, data?: table, notes?: table } The hooks' notes are left in it.
---@field created? string Of its package.
---@field active? idnbundle.Set The same.
---@field to_registrar? string In a transfer.
---@field budget? integer In a preview: the builder's steps that each table may take.

-- Without a rulebook only the case's own tables relate names. Most programs always give the same.
local last = {}

---@param case idnbundle.Case
---@return idnbundle.Relations
local function relations_of(case)
  if case.book then
    return case.book.family.relations
  end
  local is_same = last.flags == case.flags and #last == #case.tables
  for index, language_table in ipairs(case.tables) do
    is_same = is_same and last[index].table == language_table
  end
  if not is_same then
    local compared_tables = { flags = case.flags }
    for index, language_table in ipairs(case.tables) do
      compared_tables[index] = { table = language_table }
    end
    compared_tables.relations = Relations.of(compared_tables, name.flags(runner.idna))
    last = compared_tables
  end
  return last.relations
end

--- Reading a TLD's tables and lists is not the script's doing, and does not count toward its time.
---@param case idnbundle.Case
---@param label any As a script gives it.
---@return string ulabel
local function prepare_lookup(case, label)
  arguments.expect(label, "string", "a label")
  if case.book and not case.book.is_loaded then
    runner.off_the_clock(case.book.load, case.book)
  end
  return (failure.check(name.prepare(label, runner.idna)))
end

---@param case idnbundle.Case
---@return table<string, { related: function, lookalikes: function }>
local function views_of_lists(case)
  local views, book = {}, case.book
  if not book then
    return views
  end
  for _, named in ipairs(book.source.lists) do
    views[named.name] = {
      related = function(_, label)
        return book:related_entries(named.name, prepare_lookup(case, label))
      end,
      lookalikes = function(_, label, options)
        local level, ulabel =
          arguments.options(options, lookalike.OPTIONS).level, prepare_lookup(case, label)
        runner.off_the_clock(function()
          book:lookalike_entries(named.name, "a", level) -- which files the list, once
        end)
        return book:lookalike_entries(named.name, ulabel, level)
      end,
    }
  end
  return views
end

---@param case idnbundle.Case
---@return table
return function(case)
  local languages, act = {}, case.act
  for index, language_table in ipairs(case.tables) do
    languages[index] = language_table.language or ""
  end
  return {
    label = case.label,
    alabel = case.alabel,
    holder = case.holder,
    registrar = case.registrar,
    to_registrar = case.to_registrar,
    origin = (case.book or case).origin,
    protocol = name.options(case.flags).protocol,
    time = act.now or date.format(os.time()),
    data = arguments.copy_data(act.data or {}),
    notes = arguments.copy_data(act.notes or {}),
    created = case.created,
    active = case.active,
    languages = languages,
    tables = views_of(case.tables),
    lists = views_of_lists(case),
    zone_tables = function()
      if case.book then
        return views_of(case.book:current_tables())
      end
      return views_of(case.tables)
    end,
    related = function(labels, label)
      if not set.is(labels) then
        failure.misuse("the labels must be a set, as from idn.set")
      end
      local ulabel = prepare_lookup(case, label)
      return relations_of(case):among(labels, ulabel)
    end,
  }
end
