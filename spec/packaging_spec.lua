-- Runs the install commands of the manual as they are written, in a fresh clone, and then uses what
-- they have installed.
local catalogs = require "spec.support.catalogs"
local idn = require "idnbundle"
local servers = require "spec.support.servers"
local support = require "spec.support"

local quote, run = support.quote, support.run

local VERSION = _VERSION:match("%d%.%d")
local SOURCES = "LICENSE Makefile README.md bin lua luarocks rockspec src tables tools"

-- The shell blocks under a heading, up to the next heading.
local function blocks_under(page, heading)
  local text = support.read(page):gsub("\n#+ ", "\n\1")
  local _, start = text:find("\1" .. heading .. "\n", 1, true)
  assert(start, page .. " has no heading " .. heading)
  local blocks = {}
  for block in text:match("[^\1]*", start):gmatch("```sh\n(.-)```") do
    blocks[#blocks + 1] = block
  end
  return blocks
end

local function documented(heading, index)
  return assert(blocks_under("docs/install.md", heading)[index or 1])
end

-- Every recipe compiles the same sources, so they share what has been compiled.
local COMPILER_CACHE = "CCACHE_NOHASHDIR=1 CCACHE_SLOPPINESS=locale CCACHE_DIR="
  .. quote(run("pwd"):match("[^\n]+") .. "/build/ccache")

-- A stand-in for a user's machine: an empty home, an empty /usr/local, a copy of LuaRocks' settings and
-- no network, all in namespaces of its own. Its environment has no variable that would help a build.
local function new_machine()
  local top = support.path()
  local machine = {
    top = top,
    home = top .. "/home",
    usr_local = top .. "/usr-local",
    repository = top .. "/repository",
    clone = top .. "/any-name",
  }
  run(("mkdir -p %s %s %s"):format(machine.home, machine.usr_local, machine.repository))
  run(("cp -RL /etc/luarocks %s/etc-luarocks"):format(top))
  run(("cp -R %s %s"):format(SOURCES, machine.repository))
  run(
    ("cd %s && git init -q && git add . && git -c user.name=spec -c user.email=spec@example.invalid commit -qm source"):format(
      machine.repository
    )
  )
  run(("git clone -q %s %s"):format(machine.repository, machine.clone))

  function machine.command(script, directory)
    local lines = {
      ("mount --bind %s /usr/local"):format(machine.usr_local),
      ("mount --bind %s/etc-luarocks /etc/luarocks"):format(top),
      'sudo() { env USER=root "$@"; }',
      "cd " .. (directory or machine.clone),
      script,
    }
    local environment = ("PATH=/usr/lib/ccache:/usr/local/bin:/usr/bin:/bin HOME=%s USER=user TMPDIR=%s URL=git+file://%s"):format(
      machine.home,
      top,
      machine.repository
    )
    return ("env -i %s %s unshare --map-root-user --mount --net sh -ec %s"):format(
      environment,
      COMPILER_CACHE,
      quote(table.concat(lines, "\n"))
    )
  end
  function machine.run(script, directory)
    return run(machine.command(script, directory))
  end
  return machine
end

local PROGRAM = [[
  local idn = require "idnbundle"
  print(idn.bundle("聯想", { idn.load "zh-hans" }, { policy = "block-all" }):status("联想"))
  local book = idn.rulebook { origin = "example", tables = { de = idn.load "de" } }
  print(book:decide("suess", { holder = "b" }, { { label = "süß", holder = "a" } }).allowed)
]]

-- The module, the command and the portal work with the source gone.
local function assert_works(machine, prefix)
  run(("rm -rf %s %s"):format(machine.clone, machine.repository))
  local paths = ""
  if prefix ~= machine.usr_local then
    paths = ("LUA_PATH='@/share/lua/V/?.lua;@/share/lua/V/?/init.lua;;' LUA_CPATH='@/lib/lua/V/?.so;;' ")
      :gsub("V", VERSION)
      :gsub("@", prefix)
  end
  assert.equal(
    "blocked\nfalse\n",
    machine.run(paths .. support.lua .. " -e " .. quote(PROGRAM), "/")
  )

  local command, db = prefix .. "/bin/idnbundle", machine.top .. "/zone.db"
  local vm = _VERSION
  if package.loaded.jit then
    vm = package.loaded.jit.version
  end
  assert.equal(
    ("idnbundle %s (%s)"):format(idn.VERSION, vm),
    machine.run(command .. " --version", "/"):match("[^\n]*")
  )
  local folder = catalogs.folder({ ["shop/de.txt"] = catalogs.latin("ä") })
  assert.matches(
    "xn--br-via.shop\tde",
    machine.run(command .. " offer bär.shop --catalog " .. folder, "/"),
    1,
    true
  )
  local zone_file = support.write(machine.top .. "/old.zone", "old IN NS ns.example.net.\n")
  for _, arguments in ipairs({
    "create --origin example --policy same-holder",
    "add-table de",
    "register süß --holder h",
    "import --holder h " .. zone_file,
  }) do
    machine.run(("%s %s --db %s"):format(command, arguments, db), "/")
  end

  local port = servers.free_port()
  local serve = "env -C / -u LUA_PATH -u LUA_CPATH %s serve --db %s --listen %d"
  local portal = servers.listening(servers.spawn(serve:format(command, db, port)), port)
  finally(portal.stop)
  assert.equal("reserved", select(2, portal.request("GET", "/v1/labels/suess")).status)
  assert.matches("<title", (select(2, portal.request("GET", "/"))))
end

local function assert_has_postgresql(prefix)
  local path = ("%s/lib/lua/%s/idnbundle/pq.so"):format(prefix, VERSION)
  run(("%s -e 'assert(package.loadlib(%q, \"luaopen_idnbundle_pq\"))()'"):format(support.lua, path))
end

describe("the rockspecs", function()
  it("have the module's version", function()
    assert.equal(
      (
        "rockspec/idnbundle-V-1.rockspec\nrockspec/postgresql/idnbundle-postgresql-V-1.rockspec\n"
        .. "rockspec/registrar/idnbundle-registrar-V-1.rockspec\n"
      ):gsub("V", idn.VERSION),
      run("find rockspec -type f | sort")
    )
  end)
end)

describe("the command, where it cannot work, #outside", function()
  it("names PUC Lua 5.1", function()
    local status, _, message = support.shell("lua5.1 bin/idnbundle --version")
    assert.equal(2, status)
    assert.matches("^idnbundle: PUC Lua 5.1 cannot run this; use LuaJIT[^\n]*\n$", message)
  end)

  it("has a module that names it too", function()
    local _, _, message = support.shell([[lua5.1 -e 'require "idnbundle"']])
    assert.matches("^lua5.1: idnbundle needs LuaJIT or Lua 5.4", message)
  end)

  it("names a module that is missing", function()
    local status, _, message = support.shell("LUA_PATH=/nowhere/?.lua " .. support.command("info"))
    assert.equal(2, status)
    assert.matches("^idnbundle: it needs the Lua module argparse %(Debian: lua%-argparse;", message)
  end)

  it("says that it is not built", function()
    local status, _, message =
      support.shell("env -u LUA_CPATH IDNBUNDLE_BUILD=/nowhere " .. support.command("info"))
    assert.equal(2, status)
    assert.matches("^idnbundle: its C modules are not built", message)
  end)
end)

if VERSION == "5.4" then
  describe("make bench #outside #long", function()
    it("runs with no corpus, and says which figures need one", function()
      local output = run(
        "env -u MAKEFLAGS IDNBUNDLE_SHARED=/nowhere make -s bench SHRINK=200"
          .. " ONLY='labels rulesets zone writes family lists registry large shipped'"
      )
      assert.matches("^There is no corpus in /nowhere", output)
      assert.matches(
        "\nzone, on the shipped zh%-hant table[^\n]*\n  check at[^\n]* %d+%.%d%d ",
        output
      )
      assert.matches("PostgreSQL, refresh:[^\n]* %d+%.%d%d ", output)
      assert.matches("Devanagari: every figure +needs the corpus", output)
      assert.matches("published .tw table +needs the corpus", output)
    end)
  end)
end

describe("an install by the manual #outside", function()
  if support.shell("unshare --map-root-user --mount --net true") ~= 0 then
    pending("needs user namespaces, to keep its files out of the real /usr/local")
    return
  end

  local machine
  before_each(function()
    machine = new_machine()
  end)

  -- Each recipe is run once, by the VM that it installs for.
  local function recipe(version, name, test)
    if version == VERSION then
      it(name, test)
    end
  end

  recipe("5.4", "works with make, in /usr/local, and through a link", function()
    assert.equal(documented("With make"), blocks_under("README.md", "Install")[1])
    machine.run(documented("With make"))
    assert_works(machine, machine.usr_local)
    assert_has_postgresql(machine.usr_local)
    assert.matches("IDNBUNDLE%(1%)", machine.run("man idnbundle", "/"))
    assert.matches(
      "^lint\t",
      machine.run(
        [[XDG_DATA_DIRS=/usr/local/share:/usr/share fish -c 'complete -C "idnbundle table lin"']],
        "/"
      )
    )
    assert.equal(
      "_idnbundle\n",
      machine.run("zsh -fc 'autoload compinit; compinit -uD; echo $_comps[idnbundle]'", "/")
    )
    assert.matches(
      "^complete .* idnbundle\n$",
      machine.run(
        "bash -c '. /usr/local/share/bash-completion/completions/idnbundle; complete -p'",
        "/"
      )
    )
    local linked = "ln -s /usr/local/bin/idnbundle link && ./link to-ascii ü"
    assert.equal("xn--tda\n", machine.run(linked, machine.home))
  end)

  recipe("5.1", "works with make, over an earlier release, and in a prefix with a space", function()
    local earlier = machine.home .. "/.local/share/lua/5.1/idnbundle"
    run("mkdir -p " .. earlier)
    support.write(earlier .. "/zone.lua", 'error "a module of an earlier release"')
    machine.run(documented("With make", 2))
    local spaced =
      'make -s install LUA=luajit PREFIX="$HOME/a b" && "$HOME/a b/bin/idnbundle" to-ascii ü'
    assert.equal("xn--tda\n", machine.run(spaced))
    assert_works(machine, machine.home .. "/.local")
    assert_has_postgresql(machine.home .. "/.local")
  end)

  -- Neither the headers nor the libraries of SQLite and ldns are to be had.
  local WITHOUT_ZONES = [[
    touch empty
    for file in /usr/include/sqlite3.h /usr/include/ldns/ldns.h /usr/lib/*/libldns.so /usr/lib/*/libsqlite3.so; do
      mount --bind empty "$(readlink -f "$file")"
    done
  ]]

  local function assert_serves_a_registrar(prefix)
    local command = prefix .. "/bin/idnbundle "
    local folder = catalogs.folder({ ["shop/de.txt"] = catalogs.latin("ä") })
    local offer = machine.run(WITHOUT_ZONES .. command .. "offer bär.shop --catalog " .. folder)
    assert.matches("xn--br-via.shop\tde", offer, 1, true)
    local create = "env -C / -u LUA_PATH -u LUA_CPATH %s create --origin a --db %s"
    local status, _, message = support.shell(create:format(command, support.path()))
    assert.equal(2, status)
    assert.matches("^idnbundle: a zone needs [^\n]* install the rock idnbundle [^\n]*\n$", message)

    local help = machine.run(WITHOUT_ZONES .. command .. "help; " .. command .. "help policy")
    local manual_page = machine.run(command .. "manual")
    for _, name in ipairs({ "offer", "decide", "audit", "serve", "policy", "test" }) do
      assert.matches("\n   " .. name .. " ", help)
    end
    for _, name in ipairs({ "create", "register", "withhold", "key", "set" }) do
      assert.not_matches("\n   " .. name .. " ", help)
    end
    assert.not_matches("Zones:", help)
    assert.matches("idnbundle offer", manual_page)
    assert.not_matches("idnbundle register", manual_page)

    local port = servers.free_port()
    local serve = "env -C / -u LUA_PATH -u LUA_CPATH %s serve --catalog %s --listen %d"
    local portal = servers.listening(servers.spawn(serve:format(command, folder, port)), port)
    finally(portal.stop)
    assert.equal(
      "de",
      select(2, portal.request("GET", "/v1/offers?q=xn--br-via")).offers[1].language
    )
  end

  recipe("5.4", "works without zones, with make", function()
    machine.run(WITHOUT_ZONES .. documented("Without zones"))
    assert_serves_a_registrar(machine.usr_local)
  end)

  recipe("5.1", "works without zones, with LuaRocks", function()
    machine.run(documented("Offline"))
    machine.run(WITHOUT_ZONES .. documented("Without zones", 2))
    assert_serves_a_registrar(machine.usr_local)
  end)

  recipe("5.1", "links the expat that LuaRocks is told of", function()
    machine.run(documented("Offline"))
    local options = ' EXPAT_LIBDIR="$HOME/expat"\n'
    machine.run(
      'mkdir "$HOME/expat" && cp -P /lib/*/libexpat.so.* "$HOME/expat" && ln -s libexpat.so.1 "$HOME/expat/libexpat.so"'
    )
    machine.run((documented("With LuaRocks"):gsub("\n.*", options)))
    local linked = machine.run("ldd /usr/local/lib/lua/5.1/idnbundle/core.so")
    assert.matches(machine.home .. "/expat/libexpat.so.1", linked, 1, true)
  end)

  recipe("5.1", "works with the plain luarocks make for 5.1", function()
    assert.equal(documented("With LuaRocks"), blocks_under("README.md", "Install")[2])
    machine.run(documented("Offline"))
    machine.run(documented("With LuaRocks"))
    assert_works(machine, machine.usr_local)
  end)

  recipe("5.1", "says what luarocks make for 5.1 needs where there is no LuaJIT", function()
    machine.run(documented("Offline"))
    local hide_headers = "mkdir empty && mount --bind empty /usr/include/luajit-2.1\n"
    local status, _, message =
      support.shell(machine.command(hide_headers .. documented("With LuaRocks")))
    assert.equal(1, status)
    assert.matches("idnbundle needs LuaJIT and its headers", message)
  end)

  recipe("5.4", "works with luarocks make for 5.4", function()
    machine.run(documented("Offline"))
    machine.run(documented("With LuaRocks", 2))
    assert_works(machine, machine.home .. "/.luarocks")
    assert_has_postgresql(machine.home .. "/.luarocks")
  end)

  -- The manual gives these for 5.1.
  local function for_this_vm(heading)
    return (documented(heading):gsub("5%.1", VERSION))
  end

  it("works from source rocks, with no clone", function()
    local pack, install = for_this_vm("From a source rock"):match("^(.-\n)(.*)$")
    machine.run(pack)
    run(("mv %s/*.src.rock %s && rm -rf %s"):format(machine.clone, machine.home, machine.clone))
    machine.run(install, machine.home)
    assert_works(machine, machine.home .. "/rocks")
    assert_has_postgresql(machine.home .. "/rocks")
  end)

  it("works from a git URL", function()
    machine.run(documented("Offline"))
    run(("rm -r %s/lua"):format(machine.clone)) -- so that only the repository can supply them
    machine.run(for_this_vm("From a git URL"))
    assert_works(machine, machine.home .. "/.luarocks")
  end)
end)
