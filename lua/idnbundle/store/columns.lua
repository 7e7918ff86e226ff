--- Every stored field, declared once. The statements that write a row, and the conversions in both
--- directions, are made from these lists. To add a field, add it here and in a step of schema.lua;
--- a spec holds the two against each other. docs/zones.md says what the tables are for.
local Shape = require "idnbundle.store.shape"
local codecs = require "idnbundle.store.codecs"

local BYTES, FLAG, INTEGER, TEXT = codecs.BYTES, codecs.FLAG, codecs.INTEGER, codecs.TEXT
local LISTS, RARE_SET, SET, WORDS = codecs.LISTS, codecs.RARE_SET, codecs.SET, codecs.WORDS

local columns = {}

local ZONE_SETTINGS = {
  { "default_languages", WORDS },
  { "policy_name", TEXT },
  { "policy_source", TEXT },
  { "policy_digest", TEXT },
  { "needs_consent", FLAG },
  { "servers", WORDS },
  { "server_glue", LISTS },
  { "hostmaster", TEXT },
}

-- All the zones of a family have these alike.
local FAMILY_SETTINGS = {
  { "family", INTEGER },
  { "generation", INTEGER },
  { "keymap", BYTES },
  { "next_family", INTEGER },
  { "next_keymap", BYTES },
  { "has_stale_keys", FLAG },
}

columns.ZONE = Shape.insertion {
  table = "idn_zones",
  gives_id = true,
  { { "origin", TEXT } },
  ZONE_SETTINGS,
  FAMILY_SETTINGS,
}
columns.ZONE_CHANGE = Shape.update { table = "idn_zones", where = "id", ZONE_SETTINGS }
columns.FAMILY_CHANGE = Shape.update { table = "idn_zones", where = "family", FAMILY_SETTINGS }

local REVISION = {
  { "language", TEXT },
  { "revision", INTEGER },
  { "version", TEXT },
  { "digest", TEXT },
  { "format", TEXT },
  { "encoding", TEXT },
  { "is_strict", FLAG },
  { "is_closed", FLAG },
  { "is_guard", FLAG },
  { "stated_columns", TEXT },
  { "added", TEXT },
  { "unicode", TEXT },
  { "unassigned", TEXT },
  { "understood_digest", TEXT },
  { "problem", TEXT },
}

-- A table's file is large, so it is mostly read without it.
columns.REVISION = Shape.insertion { table = "idn_tables", owner = "zone", REVISION }
columns.TABLE = Shape.insertion {
  table = "idn_tables",
  owner = "zone",
  { { "source", BYTES }, { "understood", BYTES } },
  REVISION,
}

-- What a primary and a member both have.
local REGISTRATION_IDENTITY = { { "label", TEXT }, { "created", TEXT } }
local REGISTRATION_STATE =
  { { "ns", WORDS }, { "glue", LISTS }, { "hold", WORDS, field = "holds" }, { "locks", WORDS } }

local PACKAGE_STATE = {
  { "active", SET },
  { "reserved", SET },
  { "blocked", SET },
  { "ceded", SET },
  { "moved", RARE_SET },
  { "holder", TEXT },
  { "registrar", TEXT },
  { "tables", TEXT },
  { "is_capped", FLAG, field = "capped" },
  { "ds", LISTS },
  { "members", INTEGER, field = "member_count" },
  { "former_members", WORDS },
  { "version", INTEGER },
}

columns.PACKAGE = Shape.insertion {
  table = "idn_packages",
  owner = "zone",
  gives_id = true,
  REGISTRATION_IDENTITY,
  REGISTRATION_STATE,
  PACKAGE_STATE,
}
columns.PACKAGE_CHANGE =
  Shape.update { table = "idn_packages", where = "id", REGISTRATION_STATE, PACKAGE_STATE }
columns.PACKAGE_NAME = Shape.update { table = "idn_packages", where = "id", REGISTRATION_IDENTITY }

columns.MEMBER = Shape.insertion {
  table = "idn_members",
  owner = "package",
  REGISTRATION_IDENTITY,
  REGISTRATION_STATE,
  { { "languages", WORDS }, { "variants", SET }, { "turn", INTEGER } },
}

columns.KEY = Shape.insertion {
  table = "idn_keys",
  owner = "family",
  { { "index_key", TEXT }, { "package", INTEGER } },
}

columns.EVENT = Shape.insertion {
  table = "idn_history",
  owner = "zone",
  {
    { "package", TEXT },
    { "at", TEXT },
    { "actor", TEXT },
    { "action", TEXT },
    { "detail", TEXT },
    { "api_key", TEXT },
    { "place", INTEGER },
    { "role", TEXT },
    { "label", TEXT },
    { "version", INTEGER },
    { "holder", TEXT },
    { "registrar", TEXT },
    { "from_holder", TEXT },
    { "from_registrar", TEXT },
    { "published", TEXT },
    { "unpublished", TEXT },
  },
}

columns.SERVER_USE =
  Shape.insertion { table = "idn_server_uses", owner = "package", { { "owner", TEXT } } }

columns.API_KEY = Shape.insertion {
  table = "idn_api_keys",
  owner = "zone",
  {
    { "digest", TEXT },
    { "registrar", TEXT },
    { "created", TEXT },
    { "revoked", TEXT },
    { "expires", TEXT },
    { "is_read_only", FLAG },
    { "rate", INTEGER },
  },
}

columns.REQUEST = Shape.insertion {
  table = "idn_requests",
  owner = "zone",
  { { "token", TEXT }, { "fingerprint", TEXT }, { "answer", BYTES }, { "created", TEXT } },
}

columns.CONSENT = Shape.insertion {
  table = "idn_consents",
  owner = "package",
  { { "registrar", TEXT }, { "holder", TEXT }, { "expires", TEXT } },
}

local LIST_NAME = { { "name", TEXT }, { "is_withheld", FLAG }, { "names", INTEGER } }
local LIST_CONTENT = { { "labels", BYTES }, { "entry_columns", BYTES } }

-- A list can be large, so it is mostly read without its content.
columns.LIST_NAME = Shape.insertion { table = "idn_lists", owner = "zone", LIST_NAME }
columns.LIST = Shape.insertion { table = "idn_lists", owner = "zone", LIST_CONTENT, LIST_NAME }

return columns
