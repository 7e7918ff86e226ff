-- Runs inside nginx for resty_spec.lua, and asserts there.
local idn = require "idnbundle"
local resty = require "idnbundle.resty"

return function()
  local zone = assert(resty.create_zone(os.getenv("IDN_ZONE") .. "2", { origin = "test" }))
  assert(zone:add_table("de", (idn.load("de"))).revision == 1)
  assert(zone:set_policy(idn.policy("same-holder")))
  local package = assert(zone:register("süß", { holder = "h", ns = { "ns.example.net" } }))
  assert(package:status("suess") == "reserved" and package.reserved:count() == 3)
  local none, message, detail = zone:register("suess", { holder = "h2" })
  assert(none == nil and message:find("^cannot register") and detail.code == "taken")
  assert(zone:list({ holder = "h" })[1].active:contains("süß"))
  assert(zone:search("Suess.test").open_to == "nobody" and zone:are_related("süß", "suess"))
  local variant = assert(resty.create_zone(zone.dsn, { origin = "variant", variant_of = "test" }))
  assert(variant:check("süß").origin == "test" and #variant:conflicts() == 0)
  local previewer = assert(zone:previewer())
  assert(previewer == zone:previewer() and previewer:bundle("süß").reserved:count() == 3)
  assert(zone:set_default_languages({ "de" }) and zone:previewer().default_languages[1] == "de")
  assert(zone:table("de"):check("ü") == "ü")
  assert(select(3, zone:check("é", { languages = { "de" } })).code == "not_in_table")
  assert(
    select(2, pcall(zone.lookup, zone, 5)):find("resty_site.lua:%d+: a label must be a string")
  )
  assert(select(3, resty.open_zone("/no/such/zone"):check("a")).code == "not_found")
  assert(zone:write_master_file(ngx.print, { ns = { "localhost" }, serial = 1 }).labels == 1)

  assert(
    zone:register("compiled", { holder = "h", ds = { "1 13 1 " .. ("AB"):rep(20) } }).ds.compiled
  )

  local rows = { "label,holder" }
  for number = 1, 5000 do
    rows[#rows + 1] = ("ü%d,h"):format(number)
  end
  assert(zone:import(table.concat(rows, "\n")))
  local pieces = {}
  assert(zone:export(function(text)
    assert(#text < 70000 and text:sub(-1) == "\n")
    pieces[#pieces + 1] = text
  end).packages == 5002)
  assert(#pieces > 3 and select(2, table.concat(pieces):gsub("\n", "")) == 5003)
  assert(select(2, pcall(zone.export, zone, error)):find("domain,holder"))
  assert(select(3, zone:write_master_file(ngx.print, { ns = { "a b" } })).code == "invalid")

  -- More killed calls than there are threads must leave the threads usable.
  for _ = 1, 10 do
    ngx.thread.kill(ngx.thread.spawn(zone.lookup, zone, "süß"))
    assert(zone:lookup("süß"))
  end

  local plain = idn.open_zone(zone.dsn, "test")
  for name in pairs(getmetatable(plain).__index) do
    assert(zone[name] or name == "once" or name == "with_key", name)
  end
  plain:close()
end
