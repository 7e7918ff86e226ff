--- The `table review` command.
local failure = require "idnbundle.base.failure"
local idn = require "idnbundle"
local input = require "idnbundle.cli.input"
local output = require "idnbundle.cli.output"
local output_file = require "idnbundle.cli.output_file"
local review_page = require "idnbundle.cli.review_page"
local shared_options = require "idnbundle.cli.shared_options"

local line = output.line

---@param review idnbundle.Review
local function print_review(review)
  if review.reference.chosen_by then
    line(
      "reference: %s, chosen by the table's %s",
      review.reference.file,
      review.reference.chosen_by
    )
  end
  if review.within then
    line("within the reference: yes, by proof")
  elseif review.example then
    line("within the reference: no; it refuses %s: %s", review.example, review.reason)
  else
    line("within the reference: not decided")
  end
  if review.keeps_variants then
    line("keeps its variants: yes, by proof")
  elseif review.keeps_variants == false then
    line("keeps its variants: no")
  else
    line("keeps its variants: not decided")
  end
  if review.undecided then
    line("not decided in full: %s", review.undecided)
  end
  for _, finding in ipairs(review.findings) do
    line("%s: %s", finding.kind, finding.message)
    if finding.example then
      line("  for example: %s", table.concat({ finding.example, finding.variant }, " and "))
    end
  end
  line("%d findings", #review.findings)
end

---@type idnbundle.Command[]
return {
  {
    name = "table review",
    summary = "Prove that a table stays within a reference, and keeps its variants.",
    example = "idnbundle table review thai.txt --reference reference-lgrs --html review.html",
    define = function(command)
      command:argument("table")
      command:option("--reference", "A table, or a folder of rulesets to choose from."):count(1)
      command:option("--html", "Also write the report as a web page."):argname("<file>")
      shared_options.load_options(command)
    end,
    run = function(args)
      local review = failure.check(idn.review(input.table(args.table, args), args.reference))
      if args.html then
        output_file.write(args.html, function(write)
          write(review_page(review))
          return nil
        end)
      end
      output.result(args, review, print_review)
      return review.passes
    end,
  },
}
