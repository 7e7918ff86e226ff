--- The options that several methods of a zone share, for `arguments.options`.
local merge = require("idnbundle.base.arguments").merge

local kinds = {}

--- Who makes a change: `actor` for the history, a `registrar` that must be the package's, and `data` for
--- the policy.
---@alias idnbundle.Who { actor?: string, registrar?: string, data?: table }
kinds.ACTOR = { actor = "string", data = "data" }
kinds.WHO = merge(kinds.ACTOR, { registrar = "string" })

-- A job goes through many packages, and may take minutes.
kinds.JOB = { progress = "function" }
kinds.DRY_JOB = merge(kinds.JOB, kinds.ACTOR, { dry_run = "boolean" })

kinds.REQUEST = { languages = "strings", holder = "string", registrar = "string", data = "data" }
kinds.OVERRIDE = { override = "boolean" }
kinds.REGISTER = merge(
  kinds.REQUEST,
  kinds.WHO,
  kinds.OVERRIDE,
  { ns = "strings", glue = "lists", ds = "strings" }
)

return kinds
