-- Checks that imports run one way, between layers and between the rooms of the zone, and
-- that each layer's private parts stay in it.
-- Usage: lua5.4 tools/check_imports.lua FILE...   with paths that start at the top of the project.

-- A file may import from its own layer, and from those before it.
local C_LAYERS =
  "base idna set table rules sheet formats bundle lookalike review registry page binding"
local LUA_LAYERS =
  "core sqlite pq readers page curl base label text table variants lookalike policy rulebook search catalog store zone import init resty portal cli"

-- An import works in the zone's rooms, and is also one of a zone's methods.
local IMPORT_METHOD = 'require "idnbundle%.import"'

-- The front ends reach these only through the public interface, `require "idnbundle"`.
local FRONT_ENDS = { portal = true, cli = true }
local BEHIND_THE_INTERFACE = { zone = true, store = true }

-- The rooms of the zone, each with the other rooms that it may use. The files at the top of the zone
-- may use them all, and no room may use those files.
local ZONE_ROOMS = {
  session = {},
  settings = { session = true },
  changes = { session = true },
  questions = { session = true, changes = true },
  jobs = { session = true },
  files = { session = true, settings = true },
  access = { session = true },
}

-- Text that may stand only in one layer.
local PRIVATE = {
  { pattern = "[%w_%])]%.compiled%f[^%w_]", layer = "table", what = "a table's compiled form" },
  { pattern = "store%.db%f[^%w_]", layer = "store", what = "the database driver" },
  { pattern = "#include <lua%.h>", layer = "binding", what = "Lua's C API" },
  { pattern = "#include <lauxlib%.h>", layer = "binding", what = "Lua's C API" },
}

local function rank_layers(names)
  local ranks, count = {}, 0
  for name in names:gmatch("%S+") do
    count = count + 1
    ranks[name] = count
  end
  return ranks
end

local function included_layer(line)
  return line:match('^#include "([%w_]+)/')
end

local function required_layer(line)
  local module = line:match('require[ (,]+"(idnbundle[%w_.]*)"')
  if module == "idnbundle" then
    return "init"
  end
  return module and module:match("^idnbundle%.([%w_]+)")
end

local LANGUAGES = {
  { path = "^src/([%w_]+)", ranks = rank_layers(C_LAYERS), imported_layer = included_layer },
  {
    path = "^lua/idnbundle/([%w_]+)",
    ranks = rank_layers(LUA_LAYERS),
    imported_layer = required_layer,
  },
}

---@return string? problem
local function check_line(line, layer, language)
  local imported = language.imported_layer(line)
  if layer == "zone" and line:find(IMPORT_METHOD) then
    return nil
  elseif imported and not language.ranks[imported] then
    return imported .. " is no layer"
  elseif imported and language.ranks[imported] > language.ranks[layer] then
    return ("%s cannot import from %s, which is built on it"):format(layer, imported)
  elseif FRONT_ENDS[layer] and BEHIND_THE_INTERFACE[imported] then
    return ("%s must use the public interface, and not %s"):format(layer, imported)
  end
  for _, private in ipairs(PRIVATE) do
    if layer ~= private.layer and line:find(private.pattern) then
      return ("only %s may touch %s"):format(private.layer, private.what)
    end
  end
  return nil
end

---@return string? problem
local function check_room(line, room)
  local module = line:match('require[ (,]+"idnbundle%.zone([%w_.]*)"')
  local used = module and module:match("^%.([%w_]+)")
  if module and used ~= room and not ZONE_ROOMS[room][used] then
    return ("the zone's room %s cannot use zone%s"):format(room, module)
  end
  return nil
end

local status = 0

local function report(path, number, problem)
  print(("%s:%d: %s"):format(path, number, problem))
  status = 1
end

local function check_file(path, layer, language)
  if not language.ranks[layer] then
    report(path, 1, layer .. " is no layer; give it its place in tools/check_imports.lua")
    return
  end
  local room = path:match("^lua/idnbundle/zone/([%w_]+)/")
  if room and not ZONE_ROOMS[room] then
    report(path, 1, room .. " is no room of the zone; give it its place in tools/check_imports.lua")
    return
  end
  local number = 0
  for line in io.lines(path) do
    number = number + 1
    local is_comment = line:find("^%s*%-%-")
    local problem = not is_comment
      and (check_line(line, layer, language) or room and check_room(line, room))
    if problem then
      report(path, number, problem)
    end
  end
end

for _, path in ipairs(arg) do
  for _, language in ipairs(LANGUAGES) do
    local layer = path:match(language.path)
    if layer then
      check_file(path, layer, language)
    end
  end
end
os.exit(status)
