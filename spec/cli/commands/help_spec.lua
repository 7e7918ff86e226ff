local helpers = require "spec.cli.support"
local support = require "spec.support"

local run = helpers.run

describe("the help command", function()
  it("prints what --help does, for the program, a command and a subcommand", function()
    assert.matches("\n   register  ", (run(0, "help")))
    assert.equal(run(0, "--help"), (run(0, "help")))
    assert.equal(run(0, "register", "--help"), (run(0, "help", "register")))
    assert.equal(run(0, "key", "list", "--help"), (run(0, "help", "key", "list")))
    assert.matches("^Usage: idnbundle table", helpers.as_json(0, "help", "table").text)
  end)

  it("says that only create needs --origin", function()
    assert.matches("new%s+zone's%s+origin[^-]*Required", (run(0, "help", "create")))
    assert.matches("zone's%s+origin%.%s+It%s+may%s+be%s+left", (run(0, "help", "info")))
  end)

  it("is pointed to when no command is given", function()
    assert.matches("a command is required; %-%-help lists them\n$", (select(2, run(2))))
    assert.matches("a command is required; %-%-help lists them\n$", (select(2, run(2, "table"))))
  end)

  it("refuses a command that there is not", function()
    assert.matches("unknown command 'lint'", (select(2, run(2, "help", "lint"))))
    assert.matches("unknown command 'key lint'", (select(2, run(2, "help", "key", "lint"))))
  end)
end)

describe("the completion #outside", function()
  -- For each line that has been typed, what a shell must offer.
  local CASES = {
    ["idnbundle regi"] = "register",
    ["idnbundle help regi"] = "register",
    ["idnbundle table harm"] = "harmonize",
    ["idnbundle bundle a --colu"] = "--columns",
    ["idnbundle key create --read"] = "--read-only",
    ["idnbundle table convert de --to rfc7"] = "rfc7940",
  }

  local function script_for(shell)
    return support.write(support.path(), (run(0, "completion", shell)))
  end

  local function run_in(shell, program, ...)
    local words = { "env HOME=" .. support.path(), shell, support.write(support.path(), program) }
    for _, word in ipairs({ ... }) do
      words[#words + 1] = support.quote(word)
    end
    return support.run(table.concat(words, " "))
  end

  it("works in bash", function()
    local script = script_for("bash")
    local program = [[
      source "$1"
      read -ra COMP_WORDS <<< "$2"
      COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
      "$(complete -p idnbundle | sed 's/.*-F \([^ ]*\).*/\1/')"
      echo "${COMPREPLY[@]}"
    ]]
    for typed, offered in pairs(CASES) do
      assert.equal(offered .. "\n", run_in("bash", program, script, typed))
    end
  end)

  it("works in fish", function()
    local script = script_for("fish")
    local program = "source $argv[1]; complete -C $argv[2] | cut -f1"
    for typed, offered in pairs(CASES) do
      assert.equal(offered .. "\n", run_in("fish --no-config", program, script, typed))
    end
  end)

  -- zsh completes only at a terminal. There, Tab is typed, and the line then runs a function that prints it.
  it("works in zsh", function()
    local folder = support.path()
    support.run(("mkdir %s && cp %s %s/_idnbundle"):format(folder, script_for("zsh"), folder))
    local program = [[
      zmodload zsh/zpty
      zpty terminal zsh -fi
      zpty -w terminal "fpath=($1 \$fpath); autoload compinit; compinit -uD; idnbundle() { echo \"<\$*>\"; }"
      zpty -w terminal "echo re''ady"
      zpty -r terminal seen '*ready*'
      zpty -w terminal "$2"$'\t'
      zpty -r terminal seen '*<*>*'
      print -r -- "$seen"
    ]]
    for typed, offered in pairs(CASES) do
      local completed = run_in("TERM=vt100 timeout 60 zsh -f", program, folder, typed)
      assert.equal(offered, completed:match("<.* (%S+)>") or completed:match("<(%S+)>"))
    end
  end)
end)
