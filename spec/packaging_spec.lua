local servers = require "spec.support.servers"
local support = require "spec.support"

local run = support.run

local VERSION = _VERSION:match("%d%.%d")

-- Nothing of the checkout may be on the paths.
local CLEAN = "cd / && env -u LUA_PATH -u LUA_CPATH -u MAKEFLAGS "

describe("an install, with its source gone, #outside", function()
  local source, work
  before_each(function()
    work = support.path()
    source = work .. "/idnbundle"
    run(
      ("mkdir -p %s && cp -R Makefile LICENSE bin lua rockspec src tables %s"):format(
        source,
        source
      )
    )
  end)

  local function assert_works(prefix)
    run("rm -rf " .. source)
    local command, db = prefix .. "/bin/idnbundle", work .. "/zone.db"
    local paths = ("LUA_PATH='%s/share/lua/V/?.lua;%s/share/lua/V/?/init.lua' LUA_CPATH='%s/lib/lua/V/?.so' ")
      :gsub("V", VERSION)
      :format(prefix, prefix, prefix)
    local program =
      'local idn = require "idnbundle"; require "idnbundle.pq"; print(idn.bundle("聯想", { idn.load "zh-hans" }, { policy = "block-all" }):status("联想"))'
    assert.equal(
      "blocked\n",
      run(CLEAN .. paths .. support.lua .. " -e " .. support.quote(program))
    )
    assert.matches(
      VERSION == "5.1" and "LuaJIT" or "Lua 5.4",
      run(CLEAN .. command .. " --version")
    )
    for _, arguments in ipairs({
      "create --origin example --policy same-holder",
      "add-table de",
      "register süß --holder h",
      "import --holder h " .. support.write(work .. "/old.zone", "old IN NS ns.example.net.\n"),
    }) do
      run(("%s%s %s --db %s"):format(CLEAN, command, arguments, db))
    end
    local port = servers.free_port()
    local portal = servers.listening(
      servers.spawn(
        ("env -C / -u LUA_PATH -u LUA_CPATH %s serve --db %s --listen %d"):format(command, db, port)
      ),
      port
    )
    finally(portal.stop)
    assert.equal("reserved", select(2, portal.request("GET", "/v1/labels/suess")).status)
    assert.matches("<title", (select(2, portal.request("GET", "/"))))
  end

  -- Offline, LuaRocks must be told that Debian's packages provide the two rocks that we need.
  local function luarocks(directory, arguments)
    local configuration = ('rocks_provided = { argparse = "0.7.1-1", dkjson = "2.6-1" }\nrocks_servers = {}\nlua_interpreter = %q\nvariables = { LUA_INCDIR = %q, CFLAGS = "-O0" }'):format(
      support.lua,
      run("pkg-config --cflags-only-I " .. support.lua):match("%-I(%S+)")
    )
    local format =
      "cd %s && env -u LUA_PATH -u LUA_CPATH -u MAKEFLAGS LUAROCKS_CONFIG=%s luarocks --lua-version %s --tree %s/tree %s"
    run(
      format:format(
        directory,
        support.write(work .. "/config.lua", configuration),
        VERSION,
        work,
        arguments
      )
    )
  end

  -- The rockspecs, with their source pointed at a repository made of the copy.
  local function commit_source()
    run(
      ("cd %s && git init -q && git add . && git -c user.name=spec -c user.email=spec@example.invalid commit -qm source"):format(
        source
      )
    )
    for _, rock in ipairs({ "idnbundle", "idnbundle-postgresql" }) do
      local name = rock .. "-scm-1.rockspec"
      support.write(
        work .. "/" .. name,
        (support.read("rockspec/" .. name):gsub("git%+file://%.", "git+file://" .. source))
      )
    end
  end

  it("works from make install, and through a link", function()
    run(
      ("env -u MAKEFLAGS make -s -j2 -C %s install CFLAGS=-O0 PREFIX='%s/pre fix' LUA=%s"):format(
        source,
        work,
        support.lua
      )
    )
    run(
      ("mkdir %s/links && ln -s '%s/pre fix/bin/idnbundle' %s/links/ && ln -s 'pre fix' %s/prefix"):format(
        work,
        work,
        work,
        work
      )
    )
    assert_works(work .. "/prefix")
    assert.equal("xn--tda\n", run(CLEAN .. work .. "/links/idnbundle to-ascii ü"))
  end)

  it("works from a git URL", function()
    commit_source()
    luarocks(work, "build idnbundle-scm-1.rockspec")
    luarocks(work, "build idnbundle-postgresql-scm-1.rockspec")
    assert_works(work .. "/tree")
  end)

  it("works from source rocks", function()
    commit_source()
    luarocks(work, "pack idnbundle-scm-1.rockspec")
    luarocks(work, "pack idnbundle-postgresql-scm-1.rockspec")
    run("rm -rf " .. source)
    luarocks(work, "install --deps-mode=none idnbundle-scm-1.src.rock")
    luarocks(work, "install idnbundle-postgresql-scm-1.src.rock")
    assert_works(work .. "/tree")
  end)
end)
