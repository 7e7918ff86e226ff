--- A table in another format, with the same bundles.
local arguments = require "idnbundle.base.arguments"
local columns = require "idnbundle.table.tools.columns"
local entries = require "idnbundle.table.entries"
local failure = require "idnbundle.base.failure"
local source = require "idnbundle.table.source"
local tables = require "idnbundle.table"
local write = require "idnbundle.table.tools.write"

--- A ruleset stays as it is written, with the mappings that closure has added put into it.
---@param ruleset idnbundle.Table
---@return string
local function rewrite_ruleset(ruleset)
  local text = source.to_text(ruleset.source, ruleset.options)
  text = text:gsub("^(<%?xml[^>]-encoding%s*=%s*[\"'])[%w_-]+", "%1utf-8", 1)
  if not ruleset.options.closure then
    return text
  end
  local _, before = entries.read(failure.check(tables.parse(text)))
  local additions = {}
  for entry in ruleset:entries() do
    local vars = {}
    for _, variant in ipairs(entry.variants) do
      local is_new = variant.text ~= entry.text and not before[entry.text].targets[variant.text]
      if is_new then
        vars[#vars + 1] = ('<var cp="%s" type="blocked"/>'):format(
          entries.hex(variant.text, "", " ")
        )
      end
    end
    if #vars > 0 then
      additions[entries.hex(entry.text, "", " ")] = table.concat(vars)
    end
  end
  -- Comments are set aside, so that an entry which is commented out is left alone.
  local comments = {}
  text = text:gsub("<!%-%-.-%-%->", function(comment)
    comments[#comments + 1] = comment
    return "\0" .. #comments .. "\0"
  end)
  text = text:gsub("<data.*</data>", function(data)
    return data:gsub("<char(%s[^>]-)(/?)>", function(attributes, empty)
      local codepoints = (attributes:match("%scp%s*=%s*[\"']([%x ]*)") or ""):upper()
      local vars = additions[codepoints]
      if not vars then
        return nil
      end
      additions[codepoints] = nil
      if empty == "/" then
        return ("<char%s>%s</char>"):format(attributes, vars)
      end
      return ("<char%s>%s"):format(attributes, vars)
    end)
  end)
  if next(additions) then
    columns.refuse_losses({
      ("the new variants of %s, which is not a plain <char> element"):format((next(additions))),
    })
  end
  return (text:gsub("%z(%d+)%z", function(index)
    return comments[tonumber(index)]
  end))
end

--- Fails with `lossy`, and `detail.lost`, if the format cannot say all that the table does.
---@type fun(language_table: idnbundle.Table, format: idnbundle.Format, options?: { closure?: boolean }): string?, string?, idnbundle.Detail?
return failure.returning(function(language_table, format, options)
  tables.expect(language_table)
  arguments.expect(format, tables.FORMATS, "the format")
  if arguments.options(options, { closure = "boolean" }).closure then
    language_table = failure.check(
      tables.parse(language_table.source, arguments.merge(language_table.options, options))
    )
  end
  if format == "rfc7940" and language_table.facts.format == format then
    return rewrite_ruleset(language_table)
  end
  return write[format](columns.read(language_table))
end)
