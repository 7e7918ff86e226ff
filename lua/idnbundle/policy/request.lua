--- What a script sees of a case: its `request`, which docs/lua/scripts.md describes. All of it is a copy
--- or a view, so a script cannot spoil what other requests share.
local Relations = require "idnbundle.variants.relations"
local arguments = require "idnbundle.base.arguments"
local date = require "idnbundle.text.date"
local failure = require "idnbundle.base.failure"
local lookalike = require "idnbundle.lookalike"
local memoize = require "idnbundle.base.memoize"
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
---@field holder? string Under a TLD, a case with none is a stranger's.
---@field registrar? string
---@field caller { role?: idnbundle.Role, now?: string, data?: table, notes?: table, trace?: idnbundle.TraceStep[] } The hooks' notes are left in it.
---@field created? string Of its package.
---@field active? idnbundle.Set The same.
---@field to_registrar? string In a transfer.
---@field budget? integer In a preview: the builder's steps that each table may take.
---@field request? table The one for its name, once it has been made.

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

--- Most hooks read few of a request's fields, so these are made when they are first read.
---@type table<string, fun(case: idnbundle.Case, variants_of: function?): any>
local ON_DEMAND = { lists = views_of_lists }

function ON_DEMAND.data(case)
  return arguments.copy_data(case.caller.data or {})
end

function ON_DEMAND.notes(case)
  return arguments.copy_data(case.caller.notes or {})
end

function ON_DEMAND.languages(case)
  local languages = {}
  for index, language_table in ipairs(case.tables) do
    languages[index] = language_table.language or ""
  end
  return languages
end

function ON_DEMAND.tables(case)
  return views_of(case.tables)
end

function ON_DEMAND.only(case, variants_of)
  return variants_of and set.only(case.label, case.flags)
end

function ON_DEMAND.variants(case, variants_of)
  return variants_of and runner.off_the_clock(variants_of, case)
end

function ON_DEMAND.zone_tables(case)
  return function()
    if case.book then
      return views_of(case.book:current_tables())
    end
    return views_of(case.tables)
  end
end

function ON_DEMAND.related(case)
  return function(labels, label)
    if not set.is(labels) then
      failure.misuse("the labels must be a set, as from idn.set")
    end
    local ulabel = prepare_lookup(case, label)
    return relations_of(case):among(labels, ulabel)
  end
end

--- A script has no `getmetatable`, so it cannot reach the case that a request's metatable holds.
---@param request table
---@param field any
---@return any
local function make_field(request, field)
  if not ON_DEMAND[field] then
    return nil
  end
  local hidden = getmetatable(request)
  request[field] = ON_DEMAND[field](hidden.case, hidden.variants_of)
  return rawget(request, field)
end

--- What scripts are told of a holder, or a registrar, that has no name yet.
local STRANGER = "(someone else)"

---@type fun(flags: integer): string
local protocol_of = memoize(function(flags)
  return name.options(flags).protocol
end)

---@param case idnbundle.Case
---@param variants_of? fun(case: idnbundle.Case): idnbundle.Set For the hooks that have `only` and `variants`.
---@return table
return function(case, variants_of)
  local caller = case.caller
  local request = {
    label = case.label,
    alabel = case.alabel,
    holder = case.holder,
    registrar = case.registrar,
    to_registrar = case.to_registrar,
    origin = (case.book or case).origin,
    protocol = protocol_of(case.flags),
    time = caller.now or date.format(os.time()),
    created = case.created,
    active = case.active,
  }
  if case.book and not case.holder then
    request.holder = STRANGER
    if caller.role == "registrar" then
      request.registrar = case.registrar or STRANGER
    end
  end
  return setmetatable(request, { __index = make_field, case = case, variants_of = variants_of })
end
