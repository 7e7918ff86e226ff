local support = require "spec.support"
local zones = require "spec.support.zones"

local refused = support.refused

zones.on_each_store({ describe, setup, teardown }, "import", function(new_dsn)
  local CSV =
    "Domain,Holder,Created\nb.example,late,2020-01-01\na,early,5 March 2001\nq,early,2010-01-01\n"
  local zone
  local function create()
    return zones.create(
      new_dsn(),
      { xx = { "a;b;b,c", "b;;a,c", "q;;r", "0;;", "7;;" } },
      "same-holder"
    )
  end
  before_each(function()
    zone = create()
  end)
  after_each(function()
    assert(zone:verify())
    zone:close()
  end)

  it("goes oldest first, leaves colliding names their own labels, and can be run again", function()
    local report = assert(zone:import(CSV))
    assert.same(
      { { line = 2, label = "b", package = "a", same_holder = false, was = "active" } },
      report.collisions
    )
    assert.same(
      { "a", "b", "a" },
      { zone:check("a").package, zone:check("b").package, zone:check("c").package }
    )
    assert.equal("2001-03-05T00:00:00Z", zone:lookup("a").created)
    local before = zones.contents(zone)
    assert.same(
      { imported = 0, unchanged = 3, collisions = {}, problems = {}, ignored_columns = {} },
      zone:import(CSV)
    )
    assert.same(before, zones.contents(zone))
  end)

  it("names the columns that it does not read, and refuses a date in the future", function()
    assert.same(
      { "Notes" },
      zone:import("label,Notes,holder,NS 1\na,x,h,ns.example.net").ignored_columns
    )
    assert.matches(
      "future",
      (select(2, refused("invalid", zone:import("label,holder,date\nq,h,2999-01-01"))))
    )
  end)

  it("reports a dry run as it would a real one, and changes nothing", function()
    local report = zone:import(CSV, { dry_run = true })
    assert.equal(0, zone:info().packages)
    assert.same(report, zone:import(CSV))
  end)

  it("reports each bad row with its line, and imports nothing unless told to", function()
    local text = CSV
      .. "z,h,2020-01-01\n0,,2020-01-01\n7,h,01/02/2020\nq,other,2021-01-01\n00,Acme, Inc.,2020-01-01\n07.other,h,\n"
    local lines = {}
    for index, problem in ipairs(refused("invalid", zone:import(text)).report.problems) do
      lines[index] = problem.line
    end
    assert.same({ { 5, 6, 7, 8, 9, 10 }, 0 }, { lines, zone:info().packages })
    assert.equal(4, zone:import(text, { skip_bad_rows = true, date_order = "dmy" }).imported)
    assert.equal(2, refused("invalid", zone:import('label,holder\n"a,h\n')).line)
    assert.matches("head the right", (select(2, refused("invalid", zone:import("a,h\n")))))
  end)

  it("takes no name server from a package, and leaves the name itself active", function()
    assert(
      zone:register(
        "a",
        { holder = "h1", ns = { "ns.b.example" }, glue = { ["ns.b.example"] = { "192.0.2.1" } } }
      )
    )
    assert.matches(
      "name server",
      (select(2, refused("invalid", zone:import("label,holder\nb,h2"))))
    )
    assert.matches(
      "name itself",
      (select(2, refused("invalid", zone:import("label,holder,active\nq,h2,r"))))
    )
  end)

  it("reads back what export writes, which a spreadsheet will not run", function()
    assert(zone:import(CSV))
    assert(zone:activate("r"))
    assert(zone:move("c", "q"))
    assert(zone:set_ds("r", { "1 13 2 " .. ("AB"):rep(32), "2 13 1 " .. ("CD"):rep(20) }))
    assert(
      zone:set_ns(
        "q",
        { "ns.q.example", "ns.example.net" },
        { glue = { ["ns.q.example"] = { "192.0.2.1", "2001:db8::1" } } }
      )
    )
    for label, holder in pairs({
      ["007"] = "=1+1",
      ["0"] = "'@x",
      ["7"] = ' a,"b"\nc ',
      ["70"] = "\t-x",
      ["77"] = "a\r\nb",
    }) do
      assert(zone:register(label, { holder = holder, registrar = "+r" }))
    end
    local text = zones.text_of(zone, "export")
    assert.is_nil(text:find(',"?[=+@\t-]'))
    local copy = create()
    assert(copy:import(text))
    assert.same(zones.contents(zone), zones.contents(copy))
    copy:close()
  end)
end)
