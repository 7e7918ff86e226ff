local catalogs = require "spec.support.catalogs"
local iana = require "spec.support.iana"
local idn = require "idnbundle"
local json = require "dkjson"
local read_index = require "idnbundle.catalog.sync.iana_index"
local servers = require "spec.support.servers"
local socket = require "socket"
local support = require "spec.support"

local MAINTENANCE =
  "<!DOCTYPE html><html><body><h1>Down for maintenance</h1>\n<p>\n2026\n</p></body></html>"

describe("IANA's index", function()
  support.needing_shared(it, pending)("has 11,503 rows, 857 TLDs and 9,870 files", function()
    local page = support.read(support.SHARED .. "/corpus/iana/idn-tables.html")
    local rows = read_index(page, "https://example.org/domains/idn-tables")
    local seen, counts = {}, { origin = 0, url = 0 }
    for _, row in ipairs(rows) do
      assert.is_nil(row.problem)
      for field, count in pairs(counts) do
        if not seen[row[field]] then
          seen[row[field]], counts[field] = true, count + 1
        end
      end
    end
    assert.same({ 11503, 857, 9870 }, { #rows, counts.origin, counts.url })
    assert.is_true(seen["xn--j1aef"]) -- whose files are named for another TLD
  end)
end)

describe("catalog sync #outside #once", function()
  local server, folder

  local FIRST = { "shop shop_de_1.0.txt", "ком all_fr_1.0.txt", "com all_fr_1.0.txt" }

  before_each(function()
    server, folder = iana.start(), support.path(" it's")
    server.put("shop_de_1.0.txt", catalogs.latin("ä"))
    server.put("shop_de_1.1.txt", catalogs.latin("äß"))
    server.put("all_fr_1.0.txt", catalogs.latin("é"))
    server.list(FIRST)
  end)

  after_each(function()
    server.stop()
  end)

  local function sync(options)
    options = options or {}
    options.from = server.url
    return idn.sync_catalog(folder, options)
  end

  local function accepts(text)
    local catalog = assert(idn.catalog(folder, { cache = false, strict = true }))
    return not assert(catalog:search(text)).refusal
  end

  local function changes_of(report)
    local lines = {}
    for index, change in ipairs(report.changes) do
      lines[index] = table.concat({ change.change, change.origin, change.tag }, " ")
    end
    return lines
  end

  local function list_new_version()
    assert(sync())
    server.list({ "shop shop_de_1.1.txt", "ком all_fr_1.0.txt", "com all_fr_1.0.txt" })
    server.requests()
  end

  it(
    "fetches each file once, takes the TLD from the row, and then fetches only the index",
    function()
      local report = assert(sync())
      assert.same(
        { { rows = 3, origins = 3, files = 2 }, 2, {} },
        { report.listed, report.fetched, report.problems }
      )
      assert.same({ "index", "shop_de_1.0.txt", "all_fr_1.0.txt" }, (server.requests()))
      assert.same({ "com", "shop", "xn--j1aef" }, idn.catalog(folder):list())
      assert.is_true(accepts("café.ком") and accepts("bär.shop"))
      assert.same({}, assert(sync()).changes)
      assert.same({ "index" }, (server.requests()))
    end
  )

  it("prints what came, went and changed", function()
    assert(sync())
    server.list({ "shop shop_de_1.1.txt", "shop all_fr_1.0.txt", "com all_fr_1.0.txt" })
    local status, output, progress = support.cli("catalog", "sync", folder, "--from", server.url)
    assert.equal(0, status)
    assert.equal(
      "changed\tshop\tde\t1.0 -> 1.1\nadded\tshop\tfr\t1.0\nremoved\txn--j1aef\ttld\nremoved\txn--j1aef\tfr\t1.0\n"
        .. "The index has 3 rows, 2 TLDs and 2 files.\nfetched: 1, changes: 4, problems: 0\n",
      output
    )
    assert.matches("fetching tables: 1 of 1", progress)
    assert.is_true(accepts("straße.shop") and not accepts("café.ком"))
  end)

  it(
    "keeps a replaced file for one more run, for programs that still have the old catalog",
    function()
      assert(sync())
      local old = assert(idn.catalog(folder, { lazy = true }))
      list_new_version()
      assert(sync())
      assert.is_nil(assert(old:search("bär.shop")).refusal)
      assert(sync())
      assert.equal("2\n", support.run("ls " .. support.quote(folder) .. "/_iana/tables | wc -l"))
    end
  )

  it("fetches a table again that has a new date, and says so only if it differs", function()
    assert(sync())
    server.put("shop_de_1.0.txt", catalogs.latin("ö"))
    server.list({
      "shop shop_de_1.0.txt 2021-01-01",
      "com all_fr_1.0.txt 2021-01-01",
      "ком all_fr_1.0.txt 2021-01-01",
    })
    assert.same({ "changed shop de" }, changes_of(assert(sync())))
    assert.is_true(accepts("öl.shop"))
  end)

  it("leaves the operator's files alone, and those win", function()
    local own = {
      ["shop/de.txt"] = catalogs.latin("ü"),
      ["de_de_1.txt"] = catalogs.latin("ö"),
      ["com_fr_1.0.txt"] = catalogs.latin("à"),
    }
    folder = catalogs.folder(own)
    assert(sync())
    assert.is_true(accepts("à.com") and accepts("café.ком"))
    server.list({ "org all_fr_1.0.txt" })
    assert(sync())
    assert(sync())
    for name, text in pairs(own) do
      assert.equal(text, support.read(folder .. "/" .. name))
    end
    assert.is_true(accepts("süd.shop") and accepts("öl.de"))
  end)

  it("takes only some TLDs, and leaves the rest as they are", function()
    assert(sync({ only = { ".КОМ" } }))
    assert.same({ "index", "all_fr_1.0.txt" }, (server.requests()))
    server.list({ "shop shop_de_1.0.txt" })
    local report = assert(sync({ only = { "shop", "de" } }))
    assert.matches("no table for .de.", report.problems[1].message)
    assert.same({ "shop", "xn--j1aef" }, idn.catalog(folder):list())
  end)

  for name, spoil in pairs({
    ["answers 404"] = function()
      server.fail("shop_de_1.1.txt", "404")
    end,
    ["cuts it short"] = function()
      server.fail("shop_de_1.1.txt", "cut", "cut")
    end,
    ["is too slow"] = function()
      server.fail("shop_de_1.1.txt", "stall", "stall")
    end,
    ["never ends it"] = function()
      server.fail("shop_de_1.1.txt", "endless")
    end,
    ["redirects to a local file"] = function()
      local own = support.write(support.path(".txt"), catalogs.latin("ß"))
      server.fail("shop_de_1.1.txt", "302 Location: file://" .. own, "302 Location: file://" .. own)
    end,
    ["sends a maintenance page"] = function()
      server.put("shop_de_1.1.txt", MAINTENANCE)
    end,
    ["sends nothing"] = function()
      server.put("shop_de_1.1.txt", "")
    end,
    ["sends what does not load"] = function()
      server.put("shop_de_1.1.txt", support.ruleset_text('<char cp="0061" when="no-such-rule"/>'))
    end,
  }) do
    it("keeps the old table if the server " .. name .. ", and the next run finishes", function()
      list_new_version()
      spoil()
      local status, output =
        support.cli("catalog", "sync", folder, "--from", server.url, "--deadline", "1", "--json")
      assert.equal(1, status, output)
      assert.matches("shop_de_1.1.txt", json.decode(output).problems[1].message)
      assert.is_true(accepts("bär.shop") and not accepts("straße.shop"))
      server.put("shop_de_1.1.txt", catalogs.latin("äß"))
      assert.same({ "changed shop de" }, changes_of(assert(sync())))
      assert.is_true(accepts("straße.shop"))
    end)
  end

  it(
    "tells a table in a web page from a page about maintenance, and does not fetch a PDF",
    function()
      server.put(
        "a_de_1.html",
        "<html><body><pre>\n" .. catalogs.latin("ä") .. "</pre></body></html>"
      )
      server.put("b_de_1.html", MAINTENANCE)
      server.list({ "a a_de_1.html", "b b_de_1.html", "c c_de_1.pdf" })
      local problems = assert(sync()).problems
      assert.same(
        { "c", true, "b" },
        { problems[1].origin, problems[1].warning, problems[2].origin }
      )
      assert.same({ "a" }, idn.catalog(folder):list())
      assert.same({ "index", "a_de_1.html", "b_de_1.html" }, (server.requests()))
    end
  )

  it("waits as long as it is told to, and asks for nothing else meanwhile", function()
    server.fail("shop_de_1.0.txt", "429 Retry-After: 2")
    server.fail(
      "all_fr_1.0.txt",
      "503 Retry-After: " .. os.date("!%a, %d %b %Y %H:%M:%S GMT", os.time() + 5)
    )
    assert.same({}, assert(sync()).problems)
    local names, times = server.requests()
    assert.equal(
      "index shop_de_1.0.txt shop_de_1.0.txt all_fr_1.0.txt all_fr_1.0.txt",
      table.concat(names, " ")
    )
    assert.is_true(times[3] - times[2] >= 2 and times[5] - times[1] >= 3.5)
  end)

  it("stops if it is told to wait for hours, or again and again", function()
    list_new_version()
    server.fail("shop_de_1.1.txt", "429 Retry-After: 86400")
    assert.matches("asks for a wait of 86400 seconds", (select(2, sync())))
    server.fail("shop_de_1.1.txt", ("429 Retry-After: 1\n"):rep(20))
    assert.matches("429 again and again", (select(2, sync())))
    assert.is_true(accepts("bär.shop"))
  end)

  it("delists nothing for an index that is empty, cut short or an error page", function()
    assert(sync())
    local whole = iana.page({ iana.row("shop", "tables/shop_de_1.0.txt") })
    for _, page in ipairs({
      "",
      MAINTENANCE,
      iana.page({}),
      whole:match("^.*</tr>"),
      "<table><tr><td>Error</td></tr></table>",
    }) do
      server.put("index", page)
      assert.equal("bad_index", select(3, sync()).reason)
    end
    server.fail("index", "500", "500")
    assert.equal("cannot_fetch", select(3, sync()).reason)
    assert.equal(3, #idn.catalog(folder):list())
  end)

  it("needs force for an index that drops most of a large catalog", function()
    local rows = {}
    for number = 1, 200 do
      rows[number] = ("t%d all_fr_1.0.txt"):format(number)
    end
    server.list(rows)
    assert(sync())
    server.list({ rows[1] })
    assert.matches("lacks 199 of the catalog's 200 tables", (select(2, sync())))
    assert(sync({ force = true }))
    assert.same({ "t1" }, idn.catalog(folder):list())
  end)

  it(
    "writes only in its own folder, whatever the index says, and a bad row delists nothing",
    function()
      local top = catalogs.folder({})
      folder = top .. "/catalog"
      assert(sync())
      server.requests()
      server.put("..%2F..%2F..%2Fx_de_1.txt", catalogs.latin("ä"))
      server.put("$(id)'_de_1.txt", catalogs.latin("ä"))
      server.put(
        "index",
        iana.page({
          iana.row("a", "../../../tables/shop_de_1.0.txt"),
          iana.row("b", "tables/..%2F..%2F..%2Fx_de_1.txt"),
          iana.row("c", "tables/$(id)&#39;_de_1.txt"),
          iana.row("shop", "file:///nowhere/x_de_1.txt"),
          iana.row("com", "//other.invalid/x_de_1.txt"),
          iana.row("/../../escape", "tables/shop_de_1.0.txt"),
        })
      )
      assert.equal(3, #assert(sync()).problems)
      assert.same({ "a", "b", "c", "com", "shop", "xn--j1aef" }, idn.catalog(folder):list())
      assert.equal("catalog\ncatalog/_iana\n", support.run(("cd %s && ls -d * */*"):format(top)))
    end
  )

  it("follows the index to where it has moved, and goes through a proxy", function()
    server.fail("index", "301 Location: /elsewhere/index")
    local command =
      support.command("catalog", "sync", folder, "--from", "http://iana.invalid/index")
    support.run(
      ("env -u no_proxy -u NO_PROXY http_proxy=http://127.0.0.1:%d %s"):format(server.port, command)
    )
    assert.is_truthy(server.has_been_asked("http://iana.invalid/elsewhere/tables/shop_de_1.0.txt"))
  end)

  it("goes on from where it was killed, and lets no second run in meanwhile", function()
    list_new_version()
    server.put("org_de_1.txt", catalogs.latin("ö"))
    server.list({ "shop shop_de_1.1.txt", "org org_de_1.txt" })
    server.fail("org_de_1.txt", "stall")
    local run = servers.spawn(
      support.command("catalog", "sync", folder, "--from", server.url, "--deadline", "5")
    )
    servers.wait_until("the first table", function()
      return server.has_been_asked("org_de_1.txt")
        and support.run("ls " .. support.quote(folder) .. "/_iana/tables"):find("1.1.txt")
    end)
    assert.equal("sync_under_way", select(3, sync()).reason)
    run.stop("KILL")
    assert.is_true(accepts("café.com") and not accepts("straße.shop"))
    server.requests()
    assert(sync())
    assert.same({ "index", "org_de_1.txt" }, (server.requests()))
    assert.same({ "org", "shop" }, idn.catalog(folder):list())
  end)

  it("leaves the old catalog or the new one, whenever it is killed", function()
    local random = support.random(20)
    for version = 1, 12 do
      local rows = {}
      for number = 1, 8 do
        rows[number] = ("t%d t%d_de_%d.txt"):format(number, number, version)
        server.put(rows[number]:match("%S+$"), catalogs.latin(({ "ä", "ö" })[version % 2 + 1]))
      end
      server.list(rows)
      if version > 1 then
        local run = servers.spawn(support.command("catalog", "sync", folder, "--from", server.url))
        socket.sleep(random(120) / 1000)
        run.stop("KILL")
        local count = #(
          assert(idn.catalog(folder, { cache = false, strict = true })):origins("öl")
        )
        assert.is_true(count == 0 or count == 8)
      end
      assert.same({}, assert(sync()).problems)
      assert.equal(version % 2 == 1, accepts("öl.t8"))
    end
  end)

  it("does not open a catalog whose mirror's index is damaged", function()
    assert(sync())
    local path = folder .. "/_iana/index.csv"
    support.write(path, support.read(path):match("^.-\n.-\n"))
    assert.matches("index.csv is damaged: it is cut short", (select(2, idn.catalog(folder))))
  end)

  it("is taken up by a portal on a reload, which loses no request", function()
    list_new_version()
    local portal = servers.serve("--catalog", folder, "--strict")
    finally(portal.stop)
    local function is_offered()
      local status, body = portal.request("GET", "/v1/offers?q=" .. servers.escape("straße.shop"))
      assert.equal(200, status)
      return body.offers[1].name
    end
    assert(sync())
    assert.is_nil(is_offered())
    support.write(folder .. "/shop_fr_1.txt", "junk")
    portal.signal("HUP")
    servers.wait_until("the reload to fail", function()
      return support.read(portal.log):find("shop_fr_1.txt")
    end)
    assert.is_nil(is_offered())
    os.remove(folder .. "/shop_fr_1.txt")
    portal.signal("HUP")
    assert.equal("xn--strae-oqa.shop", servers.wait_until("the reload", is_offered))
  end)
end)
