local helpers = require "spec.cli.support"
local support = require "spec.support"

describe("-o on a symbolic link", function()
  local folder, expected
  before_each(function()
    folder = support.path()
    support.run(("mkdir -p %s/real"):format(folder))
    expected = helpers.run(0, "table", "convert", "he", "--to", "rfc3743")
  end)

  local function shell(command)
    return support.run(("cd %s && %s"):format(folder, command))
  end

  local function convert(expected_status)
    local link = folder .. "/link"
    return helpers.run(expected_status, "table", "convert", "he", "--to", "rfc3743", "-o", link)
  end

  it("writes through it to a file that exists", function()
    shell("echo old > real/table && ln -s real/table link")
    convert(0)
    assert.equal("real/table\n" .. expected, shell("readlink link && cat real/table"))
  end)

  it("makes the target if there is none yet, at the end of a chain too", function()
    shell("ln -s table real/second && ln -s real/second link")
    convert(0)
    assert.equal("real/second\n" .. expected, shell("readlink link && cat real/table"))
    assert.equal("second\ntable\n", shell("ls real"))
  end)

  it("leaves no target behind when the command fails", function()
    shell("ln -s real/zone link")
    helpers.german_zone()(2, "zonefile", "--ns", "not a host", "-o", folder .. "/link")
    assert.equal("real/zone\n", shell("readlink link && ls real"))
  end)

  it("fails and keeps the link if it leads nowhere that can be written", function()
    for _, target in ipairs({ "missing/table", "link" }) do
      shell(("ln -sfn %s link"):format(target))
      assert.matches("cannot write .*/link: ", (select(2, convert(2))))
      assert.equal(target .. "\n", shell("readlink link"))
    end
  end)
end)
