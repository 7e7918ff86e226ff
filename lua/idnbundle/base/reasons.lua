--- Every reason for a failure, and the broader code that it belongs to. Both are stable, and
--- docs/failures.md describes them. Those of the core are also in src/base/error.c.
---
--- A *verdict* is a considered "no" to what was asked. Anything else is a fault: of the input, of the
--- set-up or of the machine.
local VERDICTS = {
  idna = {
    "bad_alabel",
    "bad_context",
    "bad_utf8",
    "disallowed_character",
    "dot",
    "empty",
    "hyphens_3_4",
    "label_too_long",
    "leading_hyphen",
    "leading_mark",
    "name_too_long",
    "newer_character",
    "not_exact",
    "not_normalized",
    "not_under_origin",
    "space",
    "trailing_hyphen",
  },
  bidi = { "bidi_start", "bidi_end", "mixed_directions", "mixed_digits" },
  not_in_table = { "missing_character" },
  rule = { "context_rule", "label_rule", "ambiguous_variant" },
  taken = { "registered", "held", "related", "conflict", "zone_exists", "is_origin" },
  not_found = {
    "no_key",
    "no_language",
    "no_origin",
    "no_revision",
    "no_route",
    "no_zone",
    "not_registered",
    "unknown_origin",
  },
  policy = { "not_admitted", "withheld", "blocked", "change_refused" },
  changed = { "changed", "differs" },
  forbidden = {
    "locked",
    "needs_consent",
    "not_sponsor",
    "operator_hold",
    "read_only_key",
    "unrelated",
  },
  lossy = { "lossy_conversion" },
  invalid = { "cannot_move", "glue", "member", "not_active", "serves_package" },
  limit = { "input_too_long", "too_many_active" },
}

local FAULTS = {
  not_found = { "no_file", "no_database", "no_database_zone" },
  policy = { "script_fault", "no_preset" },
  table_syntax = { "bad_table", "bad_table_encoding", "bad_table_name" },
  invalid = {
    "bad_cursor",
    "bad_dsn",
    "bad_field",
    "bad_index",
    "bad_number",
    "bad_pattern",
    "bad_row",
    "bad_rows",
    "bad_rules",
    "empty_list",
    "file_exists",
    "missing_column",
    "no_epp",
    "no_primary",
    "no_registrar",
    "no_servers",
    "nothing_in_common",
    "reused_token",
    "same_zone",
    "stale_keys",
    "unclosed_quote",
    "wrong_kind",
  },
  unauthorized = { "missing_key", "bad_key", "expired_key" },
  limit = {
    "over_limit",
    "body_too_large",
    "too_many_requests",
  },
  store = {
    "database_error",
    "damaged",
    "newer_schema",
    "no_driver",
    "other_unicode",
    "keys_not_renewed",
    "table_refused",
    "outcome_unknown",
    "read_only",
    "replaced",
    "timed_out",
  },
  encoding = { "bad_encoding", "not_text" },
  io = { "cannot_fetch", "cannot_write", "file_changed" },
  memory = { "out_of_memory" },
  busy = { "no_thread", "overtaken", "sync_under_way" },
  usage = { "misuse" },
  bad_request = { "malformed_request" },
  method_not_allowed = { "wrong_method" },
  not_implemented = { "unsupported_query" },
  internal = { "bug" },
}

---@type table<string, { code: string, is_verdict: boolean }>
local reasons = {}
for _, kind in ipairs({ VERDICTS, FAULTS }) do
  for code, list in pairs(kind) do
    for _, reason in ipairs(list) do
      reasons[reason] = { code = code, is_verdict = kind == VERDICTS }
    end
  end
end
return reasons
