-- docs/recipes/own-database.md, on a real PostgreSQL.
local manual = require "spec.support.manual"
local servers = require "spec.support.servers"
local support = require "spec.support"

describe("the recipe for your own database #outside", function()
  local server, dsn, reader
  setup(function()
    server = servers.postgres()
    dsn = server.new_database()
    reader = manual.reader({ dsn = dsn })
  end)
  teardown(function()
    server.control("stop -m immediate")
  end)

  it("works as it is written", function()
    reader:follow(support.read("docs/recipes/own-database.md"))
  end)

  it("gives all the variants of a name to one of the processes that race for them", function()
    -- Without the lock, every racer would read no row while the others' inserts are under way.
    server.sql(
      dsn,
      [[CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS
          'BEGIN PERFORM pg_sleep(0.05); RETURN NEW; END';
        CREATE TRIGGER slow BEFORE INSERT ON domains FOR EACH ROW EXECUTE FUNCTION dawdle()]]
    )
    local commands = {}
    for holder, stem in ipairs({ "füße", "fueße", "füsse", "fuesse" }) do
      local names = {}
      for number = 1, 20 do
        names[number] = ("%s%d.shop"):format(stem, number)
      end
      commands[holder] = ("python3 registry.py h%d %s >race%d &"):format(
        holder,
        table.concat(names, " "),
        holder
      )
    end
    reader:run(table.concat(commands, " ") .. " wait; cat race? | wc -l", "80\n")
    local winners =
      [[SELECT count(DISTINCT index_key), count(*) FROM domains WHERE label LIKE 'f%']]
    assert.equal("20|20\n", server.sql(dsn, winners))
  end)
end)
