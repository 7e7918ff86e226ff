-- Helpers for the specs that import zone files and escrow deposits.
local assert = require "luassert"
local zones = require "spec.support.zones"

local imports = {}

function imports.new_zone(policy)
  return zones.create(":memory:", { de = "de" }, policy)
end

function imports.lines_of(list)
  local lines = {}
  for index, item in ipairs(list) do
    lines[index] = item.line
  end
  return lines
end

-- The records of a zone's file that are not the apex's, sorted.
function imports.published(zone, options)
  local records = {}
  for line in zones.text_of(zone, "write_master_file", options):gmatch("[^\n]+") do
    if line:find("^%S+%.example%. ") then
      records[#records + 1] = line
    end
  end
  table.sort(records)
  return records
end

function imports.assert_refused(text, reason, words, line)
  local zone = imports.new_zone()
  local report, message, detail = zone:import(text, { holder = "h", skip_bad_rows = true })
  assert.is_nil(report)
  assert.matches(words, message, 1, true)
  assert.same({ reason, line }, { detail.reason, detail.line })
  assert.equal(0, zone:info().packages)
end

return imports
