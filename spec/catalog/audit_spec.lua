local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local json = require "dkjson"
local support = require "spec.support"

local GERMAN = support.read("tables/de.txt")
local BLOCKING =
  support.ruleset_text('<char cp="03B1"><var cp="03B2" type="blocked"/></char><char cp="03B2"/>')

local function catalog_of(changes)
  local files = {
    ["shop/de.txt"] = GERMAN,
    ["shop/el.xml"] = BLOCKING,
    ["shop/withheld/reserved.txt"] = "bär\n",
    ["shop/policy.lua"] = 'return { preset "same-entity" }',
  }
  for path, text in pairs(changes or {}) do
    files[path] = text
  end
  return assert(idn.catalog(catalogs.folder(files), { cache = false }))
end

local function shown(report)
  local lines = {}
  for index, finding in ipairs(report.findings) do
    lines[index] = table.concat({ finding.line, finding.kind, finding.name, finding.other }, " ")
  end
  return lines
end

describe("an audit", function()
  it("finds each kind, and nothing in sound rows", function()
    local report = assert(catalog_of():audit(table.concat({
      "domain,holder,language,active",
      "XN--S-QFA0G.shop.,ann,de,",
      "suess.shop,bob,,",
      "sueß.shop,ann,,",
      "i❤.shop,ann,,",
      "a.club,ann,,",
      "д.shop,ann,,",
      "αα.shop,ann,de,",
      "baer.shop,ann,,",
      "α.shop,ann,el,α β",
      "bahn.shop,ann,en,",
      "bahn.shop,ann,en,",
      "tür.shop,ann,de,,extra",
    }, "\n")))
    assert.same({
      "2 conflict süß.shop suess.shop",
      "3 conflict suess.shop süß.shop",
      "5 invalid i❤.shop",
      "6 unknown_origin a.club",
      "7 no_table д.shop",
      "8 wrong_language αα.shop",
      "9 withheld baer.shop",
      "10 blocked_active α.shop",
      "13 invalid tür.shop",
    }, shown(report))
    assert.same({ 12, 2 }, { report.names, report.summary.conflict })
  end)

  it("finds a name that two holders have, and a blocked variant that its own holder has", function()
    assert.same(
      { "3 conflict x.shop x.shop", "5 blocked_active β.shop α.shop" },
      shown(catalog_of():audit("domain,holder\nx.shop,a\nX.shop,b\nα.shop,a\nβ.shop,a\n"))
    )
  end)

  it("takes the names of a plain list for different entities'", function()
    assert.equal(2, catalog_of():audit("süß\nsuess\n", { origin = "shop" }).summary.conflict)
  end)

  it("finds rows that are far apart in a long file", function()
    local lines = { "domain,holder", '"süß.shop","a, ""b"""' }
    for number = 1, 9000 do
      lines[#lines + 1] = ("n%d.shop,h"):format(number)
    end
    lines[#lines + 1] = 'suess.shop,"a, ""b"""\nsüss.shop,=c'
    assert.same(
      { "2 conflict süß.shop süss.shop", "9004 conflict süss.shop süß.shop" },
      shown(catalog_of():audit(table.concat(lines, "\n")))
    )
  end)

  it("says what another catalog would change", function()
    local other = catalog_of({
      ["shop/withheld/reserved.txt"] = "nic\n",
      ["shop/el.xml"] = BLOCKING:gsub("blocked", "allocatable"),
      ["shop/guards/guard.xml"] = support.ruleset_text(
        '<char cp="0078"><var cp="0079" type="blocked"/></char>'
      ),
    })
    local text = "domain,holder\nnic.shop,a\nα.shop,a\nx.shop,a\ny.shop,b\nbahn.shop,a\n"
    assert.same({
      "2 changed nic.shop",
      "3 changed α.shop",
      "4 changed x.shop y.shop",
      "5 changed y.shop x.shop",
    }, shown(catalog_of():audit(text, { against = other })))
    assert.same({}, catalog_of():audit(text, { against = catalog_of() }).findings)
  end)

  it("fails where a TLD's rules cannot be read, at an empty file and at a zone file", function()
    support.refused("invalid", catalog_of():audit(""))
    support.refused(
      "policy",
      catalog_of({ ["shop/policy.lua"] = "return {" }):audit("a.shop\nb.shop\n")
    )
    support.refused("invalid", catalog_of():audit("$ORIGIN shop.\na NS ns.example.net.\n"))
  end)

  it("exits with 1 only if there is a finding", function()
    local folder = catalogs.folder({ ["shop/de.txt"] = GERMAN })
    for text, count in pairs({ ["a.shop\nb.shop\n"] = 0, ["a.shop\nb.club\n"] = 1 }) do
      local status, output =
        support.cli("audit", support.write(support.path(), text), "--catalog", folder, "--json")
      assert.same({ count, count }, { status, #json.decode(output).findings })
    end
  end)
end)

describe("a running decide #outside", function()
  it("follows its catalog, and answers nothing while that is broken", function()
    local folder = catalogs.folder({ ["shop/de.txt"] = GERMAN, ["shop/withheld/w.txt"] = "nic\n" })
    local script = [[
      ask() { echo '{"name":"bahn.shop"}'; }
      { ask; until [ -s ANSWERS ]; do sleep 0.05; done
        echo bahn >> FOLDER/shop/withheld/w.txt; sleep 1.2; ask; until [ $(wc -l < ANSWERS) = 2 ]; do sleep 0.05; done
        mv FOLDER FOLDER.gone; sleep 1.2; ask; ask; } | %s > ANSWERS]]
    local answers = support.path()
    script = script:gsub("%u+", { ANSWERS = answers, FOLDER = folder })
    support.run(script:format(support.command("decide", "--catalog", folder)))
    local outcomes = {}
    for line in io.lines(answers) do
      local answer = json.decode(line)
      outcomes[#outcomes + 1] = (answer.error or answer.refusal or { reason = "allowed" }).reason
    end
    assert.same({ "allowed", "withheld", "no_file", "no_file" }, outcomes)
  end)
end)
