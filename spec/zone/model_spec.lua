local model = require "spec.support.model"
local support = require "spec.support"
local zones = require "spec.support.zones"

local by = zones.by

zones.on_each_store({ describe, setup, teardown }, "a zone", function(new_dsn)
  local create = zones.creator(after_each, new_dsn)

  it("agrees with a model that lists every label, through random histories", function()
    local ALPHABET, done = { "a", "b", "c", "d", "é" }, {}
    local zone
    for seed = 1, 4 do
      local random, owners, rows = support.random(seed), {}, {}
      if zone then
        zone:close()
      end
      zone = create({}, { source = "return { max_active = 100000 }" })
      local steps = {}
      function steps.add_table()
        local language = random({ "xx", "yy" })
        rows[language] = model.random_rows(random, ALPHABET)
        return true, zone:add_table(language, model.compile(rows[language]))
      end
      function steps.register(label)
        local language = random(support.keys(rows))
        local statuses = not owners[label] and model.bundle(label, { rows[language] })
        for variant, status in pairs(statuses or {}) do
          owners[variant] = owners[variant] or { package = label, status = status }
        end
        return statuses, zone:register(label, by("h", { languages = { language } }))
      end
      for step, status in pairs({ activate = "active", deactivate = "reserved" }) do
        steps[step] = function(label)
          local owner = owners[label]
          local allowed = owner and (status == "active" or owner.package ~= label)
          if allowed then
            owners[label] = { package = owner.package, status = status }
          end
          return allowed, zone[step](zone, label)
        end
      end
      function steps.delete(label)
        local package = owners[label] and owners[label].package == label and label
        for held, owner in pairs(owners) do
          if owner.package == package then
            owners[held] = nil
          end
        end
        return package, zone:delete(label)
      end
      function steps.move(label)
        local destination = support.word(random, ALPHABET, 2)
        local from, to = owners[label], owners[destination]
        local allowed = from and to and from.package ~= to.package and from.package ~= label
        if allowed then
          owners[label] = { package = to.package, status = "reserved" }
        end
        return allowed, zone:move(label, destination)
      end
      steps.add_table()
      for _ = 1, 120 do
        local step = random({
          "register",
          "register",
          "register",
          "register",
          "activate",
          "deactivate",
          "delete",
          "move",
          "add_table",
        })
        local expected, result, message = steps[step](support.word(random, ALPHABET, 3))
        assert.equal(not expected, not result, message)
        if result then
          done[step] = true
        end
        local label = support.word(random, ALPHABET, 3)
        assert.same(owners[label] or { status = "available" }, zone:check(label))
      end
      local actual = {}
      for _, package in ipairs(zone:list()) do
        for label in package:all():labels() do
          actual[label] = zone:check(label)
          assert.same({ package = package.label, status = package:status(label) }, actual[label])
        end
      end
      assert.same(owners, actual)
      assert(zone:verify())
    end
    assert.equal(6, #support.keys(done))
  end)
end)
