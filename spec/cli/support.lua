-- Helpers for the specs of the command line.
local assert = require "luassert"
local json = require "dkjson"
local support = require "spec.support"

local helpers = {}

local function followed_by(words, ...)
  for _, word in ipairs({ ... }) do
    words[#words + 1] = word
  end
  return support.unpack(words)
end

-- Runs a command that must end with this status; returns its output and its messages.
function helpers.run(expected_status, ...)
  local status, output, errors = support.cli(...)
  assert.equal(expected_status, status, output .. errors)
  return output, errors
end

-- Likewise with --json; returns the result, and then its text.
function helpers.as_json(expected_status, ...)
  local output = helpers.run(expected_status, followed_by({ ... }, "--json"))
  return assert(json.decode(output)), output
end

-- Makes the zone "a" with the de table. Returns a function like `run` for its database.
function helpers.german_zone()
  local db = support.path(".db")
  local function run(expected_status, ...)
    return helpers.run(expected_status, followed_by({ ... }, "--db", db))
  end
  run(0, "create", "--origin", "a", "--policy", "same-entity")
  run(0, "add-table", "de")
  return run
end

return helpers
