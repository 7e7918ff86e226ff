--- The database's layout, which is the same in SQLite and PostgreSQL, and its migrations.
local failure = require "idnbundle.base.failure"
local read_stored_tables = require "idnbundle.store.stored_tables"
local store_moved_labels = require "idnbundle.store.moved_labels"
local take_in_existing_names = require "idnbundle.store.existing_names"

local schema = {}

--- Step N takes a database from version N - 1 to N. A released step is never edited; add one.
--- A step is a list of statements and of functions that take the driver. ID, BYTES, NAME and
--- CLUSTERED are spelt by each driver. docs/zones.md describes the columns.
schema.MIGRATIONS = {
  {
    [[CREATE TABLE idn_zones (
        id ID,
        origin NAME NOT NULL UNIQUE,
        generation BIGINT NOT NULL,
        default_languages TEXT NOT NULL,
        policy_name TEXT NOT NULL,
        policy_source TEXT NOT NULL,
        policy_digest TEXT NOT NULL,
        keymap BYTES NOT NULL)]],
    [[CREATE TABLE idn_tables (
        zone BIGINT NOT NULL,
        language NAME NOT NULL,
        revision BIGINT NOT NULL,
        version TEXT,
        digest TEXT NOT NULL,
        format TEXT NOT NULL,
        encoding TEXT,
        is_strict BIGINT NOT NULL,
        is_closed BIGINT NOT NULL,
        added TEXT NOT NULL,
        source BYTES NOT NULL,
        PRIMARY KEY (zone, language, revision))]],
    [[CREATE TABLE idn_packages (
        id ID,
        zone BIGINT NOT NULL,
        label NAME NOT NULL,
        active BYTES NOT NULL,
        reserved BYTES NOT NULL,
        blocked BYTES NOT NULL,
        ceded BYTES NOT NULL,
        holder NAME NOT NULL,
        registrar TEXT,
        tables TEXT NOT NULL,
        created TEXT NOT NULL,
        is_capped BIGINT NOT NULL,
        ns TEXT NOT NULL,
        glue TEXT NOT NULL,
        ds TEXT NOT NULL)]],
    "CREATE UNIQUE INDEX idn_packages_by_label ON idn_packages (zone, label)",
    "CREATE INDEX idn_packages_by_holder ON idn_packages (zone, holder, label)",
    [[CREATE TABLE idn_keys (
        zone BIGINT NOT NULL,
        index_key NAME NOT NULL,
        package BIGINT NOT NULL,
        PRIMARY KEY (zone, index_key, package)) CLUSTERED]],
    [[CREATE TABLE idn_history (
        id ID,
        zone BIGINT NOT NULL,
        package NAME NOT NULL,
        at TEXT NOT NULL,
        actor TEXT,
        action TEXT NOT NULL,
        detail TEXT NOT NULL)]],
    "CREATE INDEX idn_history_by_package ON idn_history (zone, package)",
    [[CREATE TABLE idn_api_keys (
        zone BIGINT NOT NULL,
        digest NAME NOT NULL,
        registrar TEXT NOT NULL,
        created TEXT NOT NULL,
        revoked TEXT,
        PRIMARY KEY (zone, digest))]],
    [[CREATE TABLE idn_requests (
        zone BIGINT NOT NULL,
        token NAME NOT NULL,
        fingerprint TEXT NOT NULL,
        answer BYTES NOT NULL,
        created NAME NOT NULL,
        PRIMARY KEY (zone, token))]],
    "CREATE INDEX idn_requests_by_age ON idn_requests (created)",
  },
  {
    "ALTER TABLE idn_zones ADD family BIGINT NOT NULL DEFAULT 0",
    "UPDATE idn_zones SET family = id",
    "ALTER TABLE idn_zones ADD next_family BIGINT",
    "ALTER TABLE idn_zones ADD next_keymap BYTES",
    "ALTER TABLE idn_zones ADD withheld BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE idn_keys RENAME COLUMN zone TO family",
    "ALTER TABLE idn_tables ADD is_guard BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE idn_tables ADD reading BIGINT NOT NULL DEFAULT 1",
    "ALTER TABLE idn_tables ADD stated_columns TEXT",
    "ALTER TABLE idn_packages ADD moved BYTES",
    "ALTER TABLE idn_packages ADD hold TEXT",
    "ALTER TABLE idn_packages ADD members BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE idn_packages ADD former_members TEXT",
    [[CREATE TABLE idn_members (
        package BIGINT NOT NULL,
        label NAME NOT NULL,
        languages TEXT NOT NULL,
        variants BYTES NOT NULL,
        created TEXT NOT NULL,
        ns TEXT NOT NULL,
        glue TEXT NOT NULL,
        hold TEXT,
        PRIMARY KEY (package, label))]],
    "CREATE TABLE idn_withheld (zone BIGINT NOT NULL PRIMARY KEY, labels BYTES NOT NULL)",
    "ALTER TABLE idn_zones ADD needs_consent BIGINT NOT NULL DEFAULT 0",
    "CREATE TABLE idn_serials (zone BIGINT NOT NULL PRIMARY KEY, serial BIGINT NOT NULL)",
    [[CREATE TABLE idn_consents (
        package BIGINT NOT NULL,
        registrar NAME NOT NULL,
        holder TEXT NOT NULL,
        expires TEXT NOT NULL,
        PRIMARY KEY (package, registrar))]],
    "ALTER TABLE idn_history ADD api_key TEXT",
    "ALTER TABLE idn_api_keys ADD expires TEXT",
    "ALTER TABLE idn_api_keys ADD is_read_only BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE idn_api_keys ADD rate BIGINT",
    store_moved_labels,
  },
  -- From here on a key map may have absorbers, which older programs cannot read.
  {
    [[CREATE TABLE idn_lists (
        zone BIGINT NOT NULL,
        name NAME NOT NULL,
        is_withheld BIGINT NOT NULL,
        names BIGINT NOT NULL,
        labels BYTES NOT NULL,
        entry_columns BYTES,
        PRIMARY KEY (zone, name, is_withheld))]],
    [[INSERT INTO idn_lists (zone, name, is_withheld, names, labels)
        SELECT z.id, 'withheld', 1, z.withheld, w.labels
        FROM idn_withheld w JOIN idn_zones z ON z.id = w.zone WHERE z.withheld > 0]],
    "DROP TABLE idn_withheld",
    "ALTER TABLE idn_zones DROP COLUMN withheld",
    "ALTER TABLE idn_packages ADD locks TEXT",
    "ALTER TABLE idn_packages ADD version BIGINT NOT NULL DEFAULT 1",
    "ALTER TABLE idn_members ADD locks TEXT",
    "ALTER TABLE idn_members ADD turn BIGINT NOT NULL DEFAULT 0",
    "ALTER TABLE idn_history ADD place BIGINT",
    "ALTER TABLE idn_history ADD role TEXT",
    "ALTER TABLE idn_history ADD label TEXT",
    "ALTER TABLE idn_history ADD version BIGINT",
    "ALTER TABLE idn_history ADD holder TEXT",
    "ALTER TABLE idn_history ADD registrar NAME",
    "ALTER TABLE idn_history ADD from_holder TEXT",
    "ALTER TABLE idn_history ADD from_registrar NAME",
    "ALTER TABLE idn_history ADD published TEXT",
    "ALTER TABLE idn_history ADD unpublished TEXT",
    "CREATE UNIQUE INDEX idn_history_by_place ON idn_history (zone, place) WHERE place IS NOT NULL",
    [[CREATE INDEX idn_history_by_registrar ON idn_history (zone, registrar, place)
        WHERE registrar IS NOT NULL]],
    [[CREATE INDEX idn_history_by_loser ON idn_history (zone, from_registrar, place)
        WHERE from_registrar IS NOT NULL]],
    [[CREATE TABLE idn_server_uses (
        owner NAME NOT NULL,
        package BIGINT NOT NULL,
        PRIMARY KEY (owner, package)) CLUSTERED]],
    take_in_existing_names,
  },
  {
    "ALTER TABLE idn_zones ADD servers TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE idn_zones ADD server_glue TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE idn_zones ADD hostmaster TEXT",
    -- It was off until an operator turned it on, so only the history shows who has turned it off.
    [[UPDATE idn_zones SET needs_consent = 1
        WHERE id NOT IN (SELECT zone FROM idn_history WHERE action = 'set_transfer_consent')]],
    "ALTER TABLE idn_tables ADD unicode TEXT",
    "ALTER TABLE idn_tables ADD unassigned TEXT",
    "ALTER TABLE idn_tables DROP COLUMN reading",
    "ALTER TABLE idn_tables ADD understood BYTES",
    "ALTER TABLE idn_tables ADD understood_digest TEXT",
    "ALTER TABLE idn_tables ADD problem TEXT",
    read_stored_tables,
    "ALTER TABLE idn_zones ADD has_stale_keys BIGINT NOT NULL DEFAULT 1",
  },
}

---@param db idnbundle.Driver
---@return integer version 0 if the database has none of our tables.
local function read_version(db)
  if not db:has_table("idn_schema") then
    return 0
  end
  local row = db:query("SELECT version FROM idn_schema")[1] or { version = 0 }
  local version = row.version
  if version > #schema.MIGRATIONS then
    local message =
      "the database has schema version %d, and this idnbundle knows up to %d; upgrade idnbundle"
    failure.raise("newer_schema", message:format(version, #schema.MIGRATIONS))
  end
  return version
end

--- Brings the database up to date in one transaction. A newer one is refused before any write.
---@param db idnbundle.Driver
---@param may_create boolean?
function schema.migrate(db, may_create)
  local version = read_version(db)
  if version == 0 and not may_create then
    failure.raise("no_database", db.name .. " holds no zone; create one first", { file = db.name })
  end
  if version == #schema.MIGRATIONS then
    return
  end
  db:before_migration()
  db:transaction("write", function()
    db:lock_schema()
    version = read_version(db)
    if version == 0 then
      db:query("CREATE TABLE idn_schema (version BIGINT NOT NULL)")
      db:query("INSERT INTO idn_schema VALUES (0)")
    end
    for step = version + 1, #schema.MIGRATIONS do
      for _, statement in ipairs(schema.MIGRATIONS[step]) do
        if type(statement) == "function" then
          statement(db)
        else
          db:query((statement:gsub("%u+", db.TYPES)))
        end
      end
    end
    db:query("UPDATE idn_schema SET version = $1", #schema.MIGRATIONS)
  end)
  db:after_migration()
end

return schema
