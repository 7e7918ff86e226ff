-- Signals that reach `serve` while nginx is still starting, which for a large catalog takes many seconds.
local catalogs = require "spec.support.catalogs"
local servers = require "spec.support.servers"
local support = require "spec.support"

-- The real nginx, held back until the file `go` is there. Its notices go to the file `notices`.
local SLOW_NGINX = [[
#!/bin/sh
[ "$1" != -V ] || exec /usr/sbin/nginx -V
here=$(dirname "$0")
echo "$2" >"$here/prefix.new" && mv "$here/prefix.new" "$here/prefix"
while [ ! -e "$here/go" ]; do sleep 0.02; done
exec /usr/sbin/nginx "$@" -g "error_log $here/notices notice;"
]]

local function exists(path)
  local file = io.open(path)
  return file ~= nil and file:close()
end

describe("a portal that is starting #outside", function()
  local folder, port, portal
  before_each(function()
    folder, port = catalogs.folder({ nginx = SLOW_NGINX, notices = "" }), servers.free_port()
    support.run("chmod +x " .. folder .. "/nginx")
    local catalog = catalogs.folder({ ["shop/de.txt"] = catalogs.latin("ä") })
    local address, nginx = "127.0.0.1:" .. port, folder .. "/nginx"
    portal = servers.spawn(
      support.command("serve", "--catalog", catalog, "--listen", address, "--nginx", nginx)
    )
    servers.wait_until("the start", function()
      return exists(folder .. "/prefix")
    end)
  end)
  after_each(function()
    support.write(folder .. "/go", "")
    portal.stop()
  end)

  it("stops at once for TERM, announces nothing and leaves no files", function()
    assert.equal(0, portal.stop())
    assert.equal("", support.read(portal.log))
    assert.is_false(exists(support.read(folder .. "/prefix"):match("[^\n]+")))
  end)

  it("reloads for HUP once it has started", function()
    portal.signal("HUP")
    support.write(folder .. "/go", "")
    servers.listening(portal, port)
    servers.wait_until("the reload", function()
      return support.read(folder .. "/notices"):find("reconfiguring")
    end)
    assert.equal(200, (portal.request("GET", "/health")))
    assert.equal(0, portal.stop())
  end)
end)
