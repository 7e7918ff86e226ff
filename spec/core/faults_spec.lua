local core = require "idnbundle.core"
local idn = require "idnbundle"
local sqlite = require "idnbundle.sqlite"
local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

describe("the core, under AddressSanitizer and UBSan, #outside #once", function()
  it("replays the fuzzers' seeds and findings", function()
    for target in support.run("ls fuzz/seeds"):gmatch("[^\n]+") do
      local seeds = ("fuzz/seeds/%s/*"):format(target)
      assert.equal(
        tonumber(support.run(("ls %s | wc -l"):format(seeds))),
        tonumber(support.run(("build/sanitize/replay-%s %s"):format(target, seeds)))
      )
    end
  end)

  it("reports every failed allocation, and leaks nothing", function()
    assert.is_true(
      tonumber(
        support.run(
          "build/sanitize/starve fuzz/seeds/text/* fuzz/seeds/xml/* fuzz/seeds/label/* fuzz/seeds/pattern/*"
        )
      ) > 1000
    )
  end)
end)

describe("the Lua interface", function()
  it("raises on a closed zone, and may be closed twice", function()
    local zone = zones.create(support.path(".db"), { de = "de" })
    assert(zone:check("a"))
    assert.truthy(zone:close() and zone:close())
    for _, method in ipairs({ "check", "lookup", "activate", "authenticate" }) do
      assert.error_matches(function()
        zone[method](zone, "a")
      end, "closed")
    end
  end)

  it("survives a zone that is closed, or raises, in a callback", function()
    local path = support.path(".db")
    local zone = zones.create(path, { de = "de" })
    assert.error_matches(function()
      zone:import("label,holder\na,h", {
        progress = function()
          error("stop")
        end,
      })
    end, "stop")
    assert.equal("available", zone:check("a").status)
    assert.has_error(function()
      zone:export(function()
        zone:close()
      end)
    end)
    assert(idn.open_zone(path):register("a", { holder = "h" }))
  end)

  it("lets an iterator outlive its set, and a bundle its table", function()
    local next_label = idn.bundle("süß", { (idn.load("de")) }).reserved:labels()
    collectgarbage()
    collectgarbage()
    assert.same(
      { "suess", "sueß", "süss" },
      { next_label(), next_label(), next_label(), next_label(), next_label() }
    )
  end)

  it("passes on an error from a filter, which may itself use sets", function()
    local set = idn.set({ "a", "b" })
    assert.error_matches(function()
      set:filter(function()
        error("mine")
      end)
    end, "mine")
    assert.same(
      { "a" },
      support.list(set:filter(function(label)
        return (set - idn.set({ label })):contains("b")
      end))
    )
  end)

  -- Made anew for each function, since a call may close one.
  local function live_objects(compiled)
    local connection = sqlite.open(":memory:", true, 0)
    return {
      table = compiled,
      set = idn.set({ "a" }),
      keymap = core.keymap({ compiled }),
      pattern = core.pattern("a"),
      decoder = core.decoder("UTF-16LE"),
      connection = connection,
      statement = connection:prepare("SELECT ?1"),
    }
  end

  local function wrong_arguments(objects)
    local closed, finalised = sqlite.open(":memory:", true, 0), idn.set({ "b" })
    closed:close()
    debug.getmetatable(finalised).__gc(finalised)
    local values = { closed, finalised, io.stdout, type, {}, { objects.set } }
    for _, plain in ipairs({ "a", "SELECT 1", "\255\0", -1, 2 ^ 40, 0 / 0 }) do
      values[#values + 1] = plain
    end
    for _, kind in ipairs(support.keys(objects)) do
      values[#values + 1] = objects[kind]
    end
    return values
  end

  it("raises, and does not crash, on any wrong argument to any C function", function()
    local changes_system = {
      exec = true,
      make_folder = true,
      create_like = true,
      replace_file = true,
      lock_file = true,
      read_line = true,
      set_ceiling = true,
    }
    local compiled, random, outcomes = idn.load("de").compiled, support.random(3), {}

    -- A method gets its own live object every other time, or it would never look at the rest.
    local function call_with_junk(kind, name, callee)
      local objects = live_objects(compiled)
      local values, seen = wrong_arguments(objects), {}
      for round = 1, 400 do
        local first = objects[kind]
        if not first or round % 2 == 0 then
          first = random(values)
        end
        local succeeded =
          pcall(callee, first, random(values), values[random(28)], values[random(38)])
        seen[succeeded] = true
      end
      outcomes[kind .. "." .. name] = seen
    end

    local modules = { core = core, names = core.name_functions(error) }
    for kind, object in pairs(live_objects(compiled)) do
      modules[kind] = debug.getmetatable(object).__index
    end
    for _, kind in ipairs(support.keys(modules)) do
      for _, name in ipairs(support.keys(modules[kind])) do
        if type(modules[kind][name]) == "function" and not changes_system[name] then
          call_with_junk(kind, name, modules[kind][name])
        end
      end
    end
    for _, call in ipairs({
      "connection.prepare",
      "statement.run",
      "decoder.decode",
      "keymap.key",
      "names.to_ascii",
    }) do
      assert.same({ [true] = true, [false] = true }, outcomes[call], call)
    end
    assert.has_error(function()
      return idn.set({ "a" }) + compiled
    end)
    assert.equal("idnbundle.set", getmetatable(idn.set({ "a" })))
  end)
end)

-- Each case runs in its own process, with 1 GiB of address space and 20 seconds of processor time.
describe("each limit, just below and far above, #outside #once", function()
  local function outcomes(source)
    local prelude = [[
      local idn, support = require "idnbundle", require "spec.support"
      local function try(result, _, detail) io.write(result ~= nil and "ok " or detail.code .. " ") end
      local function ruleset(...) return idn.parse(support.ruleset_text(...)) end
    ]]
    return support.run(
      ("ulimit -v 1048576; ulimit -t 20; %s %s"):format(
        support.lua,
        support.write(support.path(), prelude .. source)
      )
    )
  end

  it("bytes in a name", function()
    assert.equal(
      "ok limit limit ",
      outcomes([[
      try(idn.prepare("ab" .. ("\194\173"):rep(511)))
      try(idn.prepare(("a"):rep(1025)))
      try(idn.to_ascii(("a."):rep(5e7)))
    ]])
    )
  end)

  it("bytes in a table", function()
    assert.equal(
      "ok limit limit ",
      outcomes([[
      try(idn.parse("U+0061 #" .. ("x"):rep(2 ^ 26 - 8)))
      try(idn.parse("U+0061 #" .. ("x"):rep(2 ^ 26)))
      try(idn.load("/dev/zero"))
    ]])
    )
  end)

  it("entries and mappings in a table", function()
    assert.equal(
      "ok limit ok limit ",
      outcomes([[
      try(idn.parse("U+0001..U+10FFFF"))
      try(idn.parse(("U+0001..U+10FFFF\n"):rep(1000)))
      for _, size in ipairs({ 1400, 20000 }) do
        local rows = {}
        for index = 1, size do rows[index] = ("%04X;;4E00"):format(0x4E00 + index) end
        try(idn.parse(table.concat(rows, "\n"), { closure = true }))
      end
    ]])
    )
  end)

  it("depth of XML and of rules", function()
    assert.equal(
      "ok limit ok limit ",
      outcomes([[
      for _, depth in ipairs({ 61, 1e6 }) do
        try(ruleset('<char cp="0061"/>', '<rule name="r">' .. ("<rule>"):rep(depth) .. ("</rule>"):rep(depth + 1)))
      end
      for _, count in ipairs({ 900, 1e5 }) do
        try(ruleset('<char cp="0061"/>', '<rule name="r">' .. ('<any count="0:1"/>'):rep(count)
          .. '<char cp="0062"/></rule><action disp="invalid" match="r"/>'):check("aaa"))
      end
    ]])
    )
  end)

  it("classes and triggers in a ruleset", function()
    assert.equal(
      "ok limit ok limit ",
      outcomes([[
      for _, count in ipairs({ 10000, 1e6 }) do
        try(ruleset('<char cp="0061"/>', '<rule name="r">' .. ("<class>0061</class>"):rep(count) .. "</rule>"))
      end
      for _, count in ipairs({ 51, 1e4 }) do
        local actions = {}
        for index = 1, count do actions[index] = ('<action disp="x" any-variant="t%d"/>'):format(index) end
        try(ruleset('<char cp="0061"/>', table.concat(actions)))
      end
    ]])
    )
  end)

  it("automaton states", function()
    assert.equal(
      "ok limit ",
      outcomes([[
      for _, distance in ipairs({ 13, 30 }) do
        local rule = ('<rule name="r"><char cp="0062"/><any count="%d"/><char cp="0062"/></rule>'):format(distance)
        try(idn.bundle(("a"):rep(63), { (ruleset('<char cp="0061"><var cp="0062"/></char><char cp="0062"/>',
          rule .. '<action disp="blocked" match="r"/>')) }))
      end
    ]])
    )
  end)

  it("labels through a filter, or skipped as invalid", function()
    assert.equal(
      "ok limit limit ok ok ",
      outcomes([[
      local ten = support.table({ "a;;b,c,d,e,f,g,h,i,j", "x;;·" })
      try(idn.bundle("aaaaaa", { ten }).reserved:filter(function() return true end))
      try(idn.bundle(("a"):rep(40), { ten }).reserved:filter(function() return true end))
      local invalid = idn.bundle("x" .. ("a"):rep(15), { ten }).reserved:without("x")
      try(invalid:is_empty())
      try(invalid:page())
      try(select(2, invalid:page({ budget = 1e9 }))) -- the meter stops it, with a cursor
    ]])
    )
  end)

  it("mappings that apply to one label", function()
    assert.equal(
      "ok limit limit ",
      outcomes([[
      local variants = {}
      for index = 1, 900000 do variants[index] = ("%04X %04X"):format(0x4E00 + index % 1000, 0x4E00 + math.floor(index / 1000)) end
      local wide = assert(idn.parse("0061;;" .. table.concat(variants, ",")))
      try(idn.bundle("a", { wide }))
      try(idn.bundle(("a"):rep(63), { wide }))
      try(idn.explain(("a"):rep(63), { wide }))
    ]])
    )
  end)

  it("classes by tag, and mappings of sequences, which take no quadratic time", function()
    assert.equal(
      "ok ok true",
      outcomes([[
      local chars, classes, tags = {}, {}, {}
      for index = 1, 9999 do
        tags[index], classes[index] = "t" .. index, ('<class name="c%d" from-tag="t%d"/>'):format(index, index)
      end
      for index = 1, 200 do chars[index] = ('<char cp="%04X" tag="%s"/>'):format(0x4E00 + index, table.concat(tags, " ")) end
      try(ruleset(table.concat(chars), table.concat(classes)))
      for index = 1, 10000 do
        local at = 0x20000 + 4 * index
        chars[index] = ('<char cp="%X %X"><var cp="%X %X"/></char>'):format(at, at + 1, at + 2, at + 3)
      end
      local index = idn.index({ (ruleset(table.concat(chars))) })
      try(index)
      local character, last = require("idnbundle.core").character, 0x20000 + 4 * 9000
      io.write(tostring(index:key(character(last) .. character(last + 1)) == index:key(character(last + 2) .. character(last + 3))))
    ]])
    )
  end)

  it("scratch memory, which is given back after a large call", function()
    local kilobytes = outcomes([[
      local function resident()
        collectgarbage() collectgarbage()
        return tonumber(support.read("/proc/self/status"):match("RssAnon:%s*(%d+)"))
      end
      local labels = idn.bundle(("臺"):rep(20), { (idn.load("zh-hant")) }).reserved
      local before = resident()
      assert(#require("idnbundle.label.set").join(labels, { limit = 1000000 }, ".") > 6e7)
      local rule = '<rule name="r"><char cp="0062"/><any count="30"/><char cp="0062"/></rule><action disp="blocked" match="r"/>'
      assert(not idn.bundle(("a"):rep(63), { (ruleset('<char cp="0061"><var cp="0062"/></char><char cp="0062"/>', rule)) }))
      io.write(resident() - before)
    ]])
    assert.is_true(tonumber(kilobytes) < 20000, kilobytes)
  end)
end)

describe("a zone's limits", function()
  it("do not count packages that only share an index key", function()
    -- The class of a to j is one key, though no label here is a variant of another.
    local rows = {}
    for letter in ("abcdefghij"):gmatch(".") do
      rows[#rows + 1] = letter .. ";;"
    end
    local zone =
      zones.create(support.path(".db"), { plain = rows, joining = { "z;;a,b,c,d,e,f,g,h,i,j" } })
    local lines = { "label,holder" }
    for number = 1, 1000 do
      lines[number + 1] = ("%04d"):format(number):gsub("%d", function(digit)
        return string.char(97 + digit)
      end) .. ",h"
    end
    assert.equal(1000, zone:import(table.concat(lines, "\n"), { languages = { "plain" } }).imported)
    assert.same({ "active", "available" }, { zone:check("baaa").status, zone:check("jjjj").status })
    assert(zone:register("jjjj", { holder = "h", languages = { "plain" } }))
    assert(zone:add_table("other", support.table({ "x;;y" })))
  end)

  it("on index keys in a package, and on name servers", function()
    local zone = zones.create(support.path(".db"), { de = "de" }, {
      source = [[return { filter = function(bundle, request)
      local extra = {}
      for index = 1, tonumber(request.holder) do extra[index] = request.label .. index end
      return bundle:with(idn.set(extra), "blocked")
    end }]],
    })
    assert(zone:register("a", { holder = "999" }))
    refused("limit", zone:register("b", { holder = "50000" }))
    local hosts = {}
    for index = 1, 14 do
      hosts[index] = ("ns%d.example.net"):format(index)
    end
    refused("limit", zone:set_ns("a", hosts))
    assert(zone:set_ns("a", { support.unpack(hosts, 1, 13) }))
  end)
end)
