local core = require "idnbundle.core"

describe("an IP address", function()
  it("may have each form of RFC 4291 2.2", function()
    for _, text in ipairs({
      "ABCD:EF01:2345:6789:ABCD:EF01:2345:6789",
      "2001:DB8:0:0:8:800:200C:417A",
      "2001:DB8::8:800:200C:417A",
      "FF01::101",
      "::1",
      "::",
      "1:2:3:4:5:6:7::",
      "0:0:0:0:0:0:13.1.68.3",
      "::FFFF:129.144.52.38",
      "192.0.2.255",
      "0.0.0.0",
    }) do
      assert.is_string(core.ip_address(text), text)
    end
  end)

  it("has the right number of parts, each in its range", function()
    for _, text in ipairs({
      "",
      "192.0.2",
      "192.0.2.256",
      "192.0.2.01",
      "192.0.2.1 ",
      "1:2:3:4:5:6:7",
      "1:2:3:4:5:6:7:8:9",
      "1:2:3:4::5:6:7:8",
      "1::2::3",
      "192.0.2.1\0",
      ":::",
      "12345::",
      "192.0.2.1::",
      "1:2:3:4:5:6:7:192.0.2.1",
      "fe80::1%eth0",
    }) do
      assert.is_nil(core.ip_address(text), text)
    end
  end)
end)
