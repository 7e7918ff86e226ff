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
      commands[holder] = ("python3 registry.py register --holder h%d %s >race%d &"):format(
        holder,
        table.concat(names, " "),
        holder
      )
    end
    reader:run(table.concat(commands, " ") .. " wait; cat race? | wc -l", "80\n")
    local winners = [[SELECT count(DISTINCT keys), count(*) FROM domains WHERE label LIKE 'f%']]
    assert.equal("20|20\n", server.sql(dsn, winners))
  end)

  it("keeps every promise while all five actions race", function()
    support.write(
      reader.directory .. "/race.py",
      [[
import random, sys
from registry import Registry
random.seed(sys.argv[1])
registry, done = Registry(), set()
for _ in range(250):
    action = random.choice(["register", "activate", "deactivate", "transfer", "delete"])
    name = random.choice(["müß", "mueß", "müss", "muess"]) + random.choice("12") + ".shop"
    more = {"to_holder": random.choice("xy")} if action == "transfer" else {}
    answer = registry.order(action=action, name=name, holder=random.choice("xy"), **more)
    if answer["put"] or answer["remove"]:
        done.add(action)
    with registry.db, registry.db.cursor() as sql:
        sql.execute("""SELECT FROM domains a JOIN domains b ON a.keys && b.keys AND a.holder <> b.holder
                       UNION ALL SELECT FROM domains WHERE member_of NOT IN (SELECT label FROM domains)""")
        assert not sql.fetchall()
print(*done, sep="\n")
]]
    )
    server.sql(dsn, "DROP TRIGGER slow ON domains")
    reader:run(
      "for seed in 1 2 3 4; do python3 race.py $seed >all$seed & done; wait; sort -u all?",
      "activate\ndeactivate\ndelete\nregister\ntransfer\n"
    )
  end)

  it("has a schema that publishes no label twice", function()
    local insert =
      "INSERT INTO domains (label, origin, holder, active) VALUES ('x', 'shop', 'h', '{x,bahn}')"
    reader:run(('psql "$DSN" -c "%s" 2>&1 | grep -c duplicate'):format(insert), "1\n")
  end)

  it("keeps a name on hold out of the DNS through a transfer", function()
    server.sql(dsn, "UPDATE domains SET on_hold = true WHERE label = 'bahn'")
    reader:run("python3 registry.py transfer bahn.shop --holder bob --to-holder cy", "done\n")
    assert.equal("0\n", server.sql(dsn, "SELECT count(*) FROM published WHERE label = 'bahn'"))
  end)

  it("refuses to fill the keys of a row that no change would find", function()
    local insert =
      "INSERT INTO domains (label, origin, holder, active) VALUES ('%s', 'shop', 'h', '{}')"
    for label, complaint in pairs({
      Auto = "store the label Auto as auto\n",
      ["xn--caf-dma"] = "store the label xn--caf-dma as café\n",
      ["#x"] = '...#x.shop" has no key...',
    }) do
      server.sql(dsn, insert:format(label))
      reader:run("python3 registry.py refill shop", complaint)
      server.sql(dsn, "DELETE FROM domains WHERE keys = '{}'")
    end
    reader:run("python3 registry.py refill SHOP", "write SHOP as shop\n")
  end)
end)
