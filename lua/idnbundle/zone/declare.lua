--- Makes a method of a zone from its declaration in operations.lua. The method checks its arguments, has
--- the work done in a session, and returns any failure.
local Servers = require "idnbundle.zone.session.servers"
local Session = require "idnbundle.zone.session"
local arguments = require "idnbundle.base.arguments"
local core = require "idnbundle.core"
local failure = require "idnbundle.base.failure"
local fields = require "idnbundle.text.fields"
local meter = require "idnbundle.base.meter"
local public = require "idnbundle.zone.session.public"
local refusals = require "idnbundle.rulebook.refusals"

local declare = {}

--- An argument: what a message calls it, and its kind. `read` turns it into what the work takes, before
--- any lock is held.
---@alias idnbundle.Parameter { [1]: string, [2]: idnbundle.Kind, is_optional?: boolean, read?: fun(value: any, zone: idnbundle.Zone): any }

---@class idnbundle.Operation
---@field [integer] idnbundle.Parameter Up to three.
---@field options? table<string, idnbundle.Kind> If it has any, they come after those.
---@field run function Gets a session and the arguments. With no `mode`, it gets the handle instead.
---@field mode? idnbundle.Mode
---@field is_job? boolean With a `mode`: its work grows with the zone or a list, so it is no request, and has no meter as a whole.
---@field verb? string Of a change to one package.
---@field may_be_new? boolean Of the same: no package need hold its label.
---@field threads? "readers"|"writers"|false Which of nginx's threads run it; false if resty/ has a way of its own.

--- What each method was made from.
---@type table<function, idnbundle.Operation>
declare.operation_of = {}

--- One argument, checked. The options follow the last parameter.
---@param operation idnbundle.Operation
---@param zone idnbundle.Zone
---@param index integer
---@return any
local function read_argument(operation, zone, index, value)
  local parameter = operation[index]
  if not parameter then
    if index == #operation + 1 and operation.options then
      return arguments.options(value, operation.options)
    end
    return nil
  elseif value ~= nil or not parameter.is_optional then
    arguments.expect(value, parameter[2], parameter[1])
  end
  if parameter.read then
    return parameter.read(value, zone)
  end
  return value
end

---@param operation idnbundle.Operation
---@param zone idnbundle.Zone
---@return any ...
local function call(operation, zone, first, second, third)
  first = read_argument(operation, zone, 1, first)
  second = read_argument(operation, zone, 2, second)
  third = read_argument(operation, zone, 3, third)
  if not operation.mode then
    return operation.run(zone, first, second, third)
  end
  local who = operation.options and select(#operation + 1, first, second, third)
  if operation.is_job then
    return Session.run(zone, operation.mode, who, operation.run, first, second, third)
  end
  return meter.run(Session.run, zone, operation.mode, who, operation.run, first, second, third)
end

--- Any method but a change to one package. One that only reads runs on a reader's thread.
---@param operation idnbundle.Operation
---@return function
function declare.method(operation)
  if operation.threads == nil then
    operation.threads = "writers"
    if operation.mode == "read" then
      operation.threads = "readers"
    end
  end
  local function method(zone, first, second, third)
    return failure.call_public(call, operation, zone, first, second, third)
  end
  declare.operation_of[method] = operation
  return method
end

--- A change to the package that holds a label, which is its first argument. It takes `if_version`, returns the
--- package with any warnings about name servers, and words a failure as "cannot VERB LABEL: ...".
---@param operation idnbundle.Operation
---@return function
function declare.change(operation)
  local change = operation.run
  operation.mode, operation.threads = "write", "writers"
  operation.options = arguments.merge(operation.options, { if_version = "version" })
  function operation.run(session, label, second, third)
    session:expect_version(label, operation.may_be_new)
    session.transitions = {}
    local package = public.package(change(session, label, second, third), session.latest_caller)
    if session.transitions[1] then
      package.warnings = Servers.after(session, session.transitions)
    end
    return package
  end
  local function method(zone, label, second, third)
    local package, message, detail =
      failure.call_public(call, operation, zone, label, second, third)
    if package then
      return package
    elseif not detail.outcome then -- which says that the change may have been made
      message = refusals.cannot(operation.verb, core.prepare(label) or fields.quote(label), message)
    end
    return nil, message, detail
  end
  declare.operation_of[method] = operation
  return method
end

return declare
