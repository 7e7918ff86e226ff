--- Writes the manual page, in the roff of man(7), from the outline of the parser.
local idn = require "idnbundle"

local CLOSING_SECTIONS = [[
.SH EXIT STATUS
.TP
.B 0
Yes: the command has done what was asked, or the answer is yes.
.TP
.B 1
No: a refusal, a label that is not free, or a command that has findings.
.TP
.B 2
Misuse or failure.
.SH TERMS
A \fIlabel\fR is one part of a domain name.
It may be given in Unicode, or as its \fIA\-label\fR, the ASCII form that starts with xn\-\-.
A \fItable\fR lists the characters that a registry allows, and their \fIvariants\fR, which readers take for the same.
A \fIbundle\fR is a label with its variants, each \fIactive\fR (in the DNS), \fIreserved\fR (kept for its holder) or \fIblocked\fR.
A \fIzone\fR keeps registered bundles, called \fIpackages\fR, under one \fIorigin\fR such as a TLD.
A \fImember\fR is a variant that its holder has registered as a name of its own.
.SH SEE ALSO
The docs directory of the source has a glossary, a tutorial and the Lua reference.
]]

--- Options and examples must come out as they are typed, and not as dashes and curly quotes.
local ESCAPES = { ["\\"] = "\\e", ["-"] = "\\-", ["'"] = "\\(aq", ['"'] = "\\(dq", ["`"] = "\\(ga" }

--- One line of text. It starts with a character of no width, so a dot cannot make it a request.
---@param text string
---@return string
local function escape(text)
  return "\\&" .. text:gsub("[\\%-'\"`]", ESCAPES)
end

---@param lines string[]
---@param ... string
local function append(lines, ...)
  for _, line in ipairs({ ... }) do
    lines[#lines + 1] = line
  end
end

--- The options that every command has, which the page describes once.
---@type table<string, true>
local COMMON_OPTIONS = { ["-h, --help"] = true, ["--json"] = true }

---@param lines string[]
---@param parameter { label: string, description: string }
local function add_parameter(lines, parameter)
  append(lines, ".TP", ".B " .. escape(parameter.label), escape(parameter.description))
end

---@param lines string[]
---@param command idnbundle.Outline
local function add_command(lines, command)
  append(lines, ".SS " .. escape(command.name), escape(command.summary))
  append(lines, ".IP", escape(command.usage))
  for _, parameter in ipairs(command.parameters) do
    if parameter.description ~= "" and not COMMON_OPTIONS[parameter.label] then
      add_parameter(lines, parameter)
    end
  end
  if command.epilog then
    append(lines, ".PP", ".nf")
    for line in command.epilog:gmatch("[^\n]+") do
      append(lines, escape(line))
    end
    append(lines, ".fi")
  end
  for _, subcommand in ipairs(command.subcommands) do
    add_command(lines, subcommand)
  end
end

---@param program idnbundle.Outline
---@return string
return function(program)
  local lines = {
    '.\\" -*- coding: UTF-8 -*-',
    ('.TH IDNBUNDLE 1 "" "idnbundle %s"'):format(idn.VERSION),
    -- With no hyphenation and a ragged right, an option is never split or stretched.
    ".nh",
    ".ad l",
    ".SH NAME",
    "idnbundle \\- check internationalized domain names, and register them with their variants",
    ".SH SYNOPSIS",
    escape(program.usage),
    ".SH DESCRIPTION",
    escape(program.summary),
    ".PP",
    "Results go to standard output, and messages to standard error.",
    "Every command takes \\fB\\-\\-help\\fR, and \\fB\\-\\-json\\fR to print its result or its failure as JSON.",
    "Put \\fB\\-\\-\\fR before a label that starts with a hyphen.",
    ".SH OPTIONS",
  }
  for _, parameter in ipairs(program.parameters) do
    add_parameter(lines, parameter)
  end
  append(lines, ".SH COMMANDS")
  for _, command in ipairs(program.subcommands) do
    add_command(lines, command)
  end
  append(lines, CLOSING_SECTIONS)
  return table.concat(lines, "\n")
end
