local servers = require "spec.support.servers"
local support = require "spec.support"
local zones = require "spec.support.zones"

describe("examples/nginx.conf #outside", function()
  local directory, nginx
  setup(function()
    local dsn, port, here =
      support.path(".db"), servers.free_port(), support.run("pwd"):match("[^\n]+")
    local zone = zones.create(dsn, { ["zh-hant"] = "zh-hant" })
    assert(zone:register("臺灣", { holder = "h" }))
    zone:close()
    directory = support.path()
    support.run("mkdir " .. directory)
    local configuration = support.read("examples/nginx.conf"):gsub(
      "8081;",
      port
        .. ';\nlocation = /spec { content_by_lua_block { require("spec.support.resty_site")() } }'
    )
    local temporary = ("client_body proxy fastcgi uwsgi scgi"):gsub(
      "%S+",
      "%0_temp_path temporary;"
    )
    support.write(directory .. "/nginx.conf", (configuration:gsub("\nhttp {", "%0 " .. temporary)))
    local user = support.run("id -u") == "0\n" and "user root;" or ""
    local command =
      "env IDN_ZONE=%s LUA_PATH='%s/lua/?.lua;%s/lua/?/init.lua;%s/?.lua;;' LUA_CPATH='%s/build/5.1/?.so' /usr/sbin/nginx -p %s -c nginx.conf -e stderr -g 'daemon off; %s'"
    nginx = servers.listening(
      servers.spawn(command:format(dsn, here, here, here, here, directory, user)),
      port
    )
  end)
  teardown(function()
    assert.equal(0, nginx.stop("QUIT"))
    assert.equal("", support.read(directory .. "/error.log"))
  end)

  it("answers from a preloaded table and a zone", function()
    local status, body = nginx.request("GET", "/names?label=" .. servers.escape("臺湾"))
    assert.equal(200, status)
    assert.matches("xn--s8wp92b is reserved; also: 儓湾 儓灣 台湾", body, 1, true)
    assert.equal(422, (nginx.request("GET", "/names?label=a_b")))
  end)

  it("gives zone calls the names and results that they have in plain Lua", function()
    local status, body = nginx.request("GET", "/spec")
    assert.equal(200, status, support.read(directory .. "/error.log"))
    assert.matches("xn--s-qfa0g.test. IN NS ns.example.net.", body, 1, true)
  end)
end)
