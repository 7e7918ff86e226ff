local support = require "spec.support"

describe("the check of imports", function()
  local here = support.run("pwd"):match("[^\n]+")

  -- What it says of a project that has this one file.
  local function check(path, text)
    local top = support.path()
    support.run(("mkdir -p %s/%s"):format(top, path:match("^(.*)/")))
    support.write(top .. "/" .. path, text)
    local status, output =
      support.shell(("cd %s && lua5.4 %s/tools/check_imports.lua %s"):format(top, here, path))
    assert.equal(output == "", status == 0)
    return output
  end

  it("passes imports from a file's own layer and from earlier ones", function()
    assert.equal("", check("src/rules/a.c", '#include "table/table.h"\n#include "rules/b.h"\n'))
    assert.equal("", check("lua/idnbundle/table/a.lua", 'require "idnbundle.text.csv"\n'))
    assert.equal("", check("lua/idnbundle/portal/a.lua", 'require "idnbundle"\n'))
  end)

  it("gives the line of an import from a later layer", function()
    assert.equal(
      "src/table/a.h:2: table cannot import from rules, which is built on it\n",
      check("src/table/a.h", '\n#include "rules/rules.h"\n')
    )
    local text = "lua/idnbundle/text/a.lua"
    assert.matches("import from table", check(text, 'require("idnbundle.table").load()'))
    assert.matches("import from init", check(text, 'pcall(require, "idnbundle")'))
  end)

  it("keeps a layer's private parts in it", function()
    assert.matches("only table", check("lua/idnbundle/zone/a.lua", "return t.compiled"))
    assert.matches("only store", check("lua/idnbundle/zone/a.lua", "return zone.store.db"))
    assert.matches("only binding", check("src/set/a.c", "#include <lua.h>"))
    assert.matches(
      "public interface",
      check("lua/idnbundle/portal/a.lua", 'require "idnbundle.zone.session"')
    )
  end)

  it("lets a room of the zone use only the rooms that it is given", function()
    local question = "lua/idnbundle/zone/questions/a.lua"
    assert.equal("", check(question, 'require "idnbundle.zone.changes.register"'))
    assert.equal("", check(question, 'require "idnbundle.zone.questions.b"'))
    assert.matches(
      "questions cannot use zone.jobs.rekey",
      check(question, 'require "idnbundle.zone.jobs.rekey"')
    )
    assert.matches(
      "cannot use zone.operations",
      check(question, 'require "idnbundle.zone.operations"')
    )
    assert.matches("cannot use zone\n", check(question, 'require "idnbundle.zone"'))
    assert.matches("attic is no room", check("lua/idnbundle/zone/attic/a.lua", ""))
  end)

  it("keeps the rulebook away from any store", function()
    local rulebook = "lua/idnbundle/rulebook/a.lua"
    assert.matches("import from store", check(rulebook, 'require "idnbundle.store"'))
  end)

  it("wants a new folder to be given its place", function()
    assert.matches("extras is no layer", check("lua/idnbundle/extras/a.lua", ""))
  end)
end)
