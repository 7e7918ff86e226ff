-- Holds the Lua reference, docs/lua/, against the objects that it describes.
local idn = require "idnbundle"
local language_tables = require "idnbundle.table.language_table"
local resty = require "idnbundle.resty"
local support = require "spec.support"

-- Methods that the modules use among themselves, and that the reference leaves out on purpose.
local INTERNAL = {
  ["t:allows"] = true,
  ["t:choices"] = true,
  ["t:compute_accepted"] = true,
  ["t:compute_active"] = true,
  ["t:compute_bundle"] = true,
  ["t:compute_kin"] = true,
  ["t:compute_lookalikes"] = true,
  ["t:compute_once"] = true,
  ["t:compute_part"] = true,
  ["t:digest"] = true,
  ["t:explain"] = true,
  ["t:has"] = true,
  ["t:mappings_digest"] = true,
  ["t:refusal_of"] = true,
  ["t:size"] = true,
  ["t:status_of"] = true,
  ["t:unassigned"] = true,
  ["t:with_language"] = true,
}

-- The text under each heading such as "### zone:check", by that name. Others have a capital.
local function read_entries()
  local entries = {}
  for page in support.run("ls docs/lua/*.md"):gmatch("[^\n]+") do
    local sections = support.read(page):gsub("```.-```", ""):gsub("\n#+ ", "\1")
    for heading, text in sections:gmatch("\1([^\n]+)\n([^\1]*)") do
      if heading:find("^%l") then
        entries[heading] = text
      end
    end
  end
  return entries
end

local function methods_of(object)
  if language_tables.is(object) then
    return language_tables.METHODS
  end
  return debug.getmetatable(object).__index
end

-- A script can tell what it was given only through the reason of a refusal.
local LISTING_POLICY = [[
  return { admit = function(request)
    local names = { "preset" }
    for prefix, object in pairs({ ["idn."] = idn, ["view:"] = request.tables[1] }) do
      for name, value in pairs(object) do
        if type(value) == "function" then
          names[#names + 1] = prefix .. name
        end
      end
    end
    return false, table.concat(names, " ")
  end }
]]

local HOOKS = "admit combine filter overlap activate deactivate transfer delete"

describe("the Lua reference", function()
  local entries, german, objects, functions

  setup(function()
    entries, german = read_entries(), assert(idn.load "de")
    local folder = support.path()
    support.run(("mkdir %s && cp tables/de.txt %s/shop_de_1.txt"):format(folder, folder))
    objects = {
      t = german,
      set = assert(idn.set { "a" }),
      bundle = assert(idn.bundle("a", { german })),
      zone = assert(idn.create_zone(":memory:", { origin = "example" })),
      catalog = assert(idn.catalog(folder, { cache = false })),
      book = assert(idn.rulebook { origin = "example" }),
      watchlist = assert(idn.watchlist { "a" }),
      pattern = assert(idn.pattern "a"),
      index = assert(idn.index { german }),
    }
    objects.previewer = assert(objects.zone:previewer())

    functions = {}
    local function add(prefix, fields)
      for name, value in pairs(fields) do
        if type(value) == "function" and not name:find("^__") and not INTERNAL[prefix .. name] then
          functions[prefix .. name] = value
        end
      end
    end
    add("idn.", idn)
    add("resty.", resty)
    add("zone:", methods_of(resty.open_zone("unused.db")))
    for name, object in pairs(objects) do
      add(name .. ":", methods_of(object))
    end
    local _, listed, detail = idn.bundle("a", { german }, { policy = { source = LISTING_POLICY } })
    assert.equal("not_admitted", detail.reason, listed)
    for name in (listed .. " " .. HOOKS):gmatch("%S+") do
      functions[name] = functions[name] or "of scripts"
    end
  end)

  teardown(function()
    objects.zone:close()
  end)

  local function missing_from(map, names)
    local missing = {}
    for _, name in ipairs(support.keys(names)) do
      if not map[name] then
        missing[#missing + 1] = name
      end
    end
    return missing
  end

  it("has a heading for each public function and method", function()
    assert.same({}, missing_from(entries, functions))
  end)

  it("has none for a function that does not exist", function()
    assert.same({}, missing_from(functions, entries))
  end)

  it("gives the call and the result of each", function()
    for name, text in pairs(entries) do
      assert(text:find("`" .. name .. "(", 1, true), name .. " does not show its call")
      local has_result = text:find("\n%- %*%*Result:%*%* %S") ~= nil
      assert.equal(name ~= "resty.configure", has_result, name)
    end
  end)

  -- spec/docs_spec.lua runs them.
  it("opens each page with an example", function()
    for page in support.run("ls docs/lua/*.md"):gmatch("[^\n]+") do
      local opening = support.read(page):match("^(.-)\n##")
      assert(opening:find("\n```lua\n") or opening:find("\n```console\n"), page)
    end
  end)

  -- An entry with the sections of options that it links to, such as "IDNA options".
  local function with_shared_options(text)
    local pages = support.run("cat docs/lua/*.md")
    for kind in text:gmatch("%[(%a+) options%]") do
      local heading = kind:gsub("^%l", string.upper) .. " options"
      text = text .. assert(pages:match("\n## " .. heading .. "\n(.-)\n#"), heading)
    end
    return text
  end

  -- Makes the call that an entry shows, with an unknown option. The error lists the known ones.
  local function options_of(name, parameters)
    local samples = {
      format = "list",
      command = "check",
      count = 1,
      is_needed = true,
      policy = "fcfs",
      t = german,
      tables = { german },
      source = { de = german },
      labels = {},
      entries = {},
      languages = {},
      hosts = {},
      ns = {},
      records = {},
      out = print,
      options = { no_such_option = true },
    }
    local arguments = { objects[name:match("^(%a+):")] }
    for parameter in parameters:gmatch("[%a_]+") do
      arguments[#arguments + 1] = samples[parameter] or "a"
    end
    local succeeded, complaint = pcall(functions[name], support.unpack(arguments))
    assert.is_false(succeeded, name)
    return assert(complaint:match("%(known: (.-)%)"), complaint):gmatch("[%w_]+")
  end

  it("names every option of each", function()
    local unnamed, checked = {}, 0
    for name, text in pairs(entries) do
      local parameters = text:match("`[%w_.:]+%(([^)]*options)%)`")
      -- The calls of idnbundle.resty pass their options on, or need nginx.
      if parameters and type(functions[name]) == "function" and not name:find("^resty") then
        text, checked = with_shared_options(text), checked + 1
        for option in options_of(name, parameters) do
          if not text:find("`" .. option .. "[` ]") then
            unnamed[#unnamed + 1] = name .. " " .. option
          end
        end
      end
    end
    assert.is_true(checked > 0)
    assert.same({}, unnamed)
  end)
end)
