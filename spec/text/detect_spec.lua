local detect = require "idnbundle.text.detect"

describe("the kind of a file", function()
  it("is a zone file if it begins with a directive or a record", function()
    for _, text in ipairs({
      "; note\n\n$ttl 60\n",
      "example.\t60\tin\tsoa\ta. b. 1 2 3 4 5",
      "a NS ns.example.net.",
      "a IN 1h NS ns",
      "a title\n@ SOA a b (",
    }) do
      assert.equal("zone_file", detect(text), text)
    end
  end)

  it("is a list even if its cells are spelled like record types", function()
    for _, text in ipairs({
      "",
      "ns\nin\nsoa\n",
      "domain\tns\tholder\na\tns.example.net\tb\n",
      "domain\tholder\tns\na\tNS\tns.example.net\n",
      "label;holder\ndeposit;a\n",
    }) do
      assert.is_nil(detect(text), text)
    end
  end)
end)
