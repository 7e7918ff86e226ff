local date = require "idnbundle.text.date"
local support = require "spec.support"

describe("dates", function()
  it("are read in their ordinary spellings", function()
    for _, text in ipairs({
      "2024-03-15",
      "2024/3/15",
      "20240315",
      "15.03.2024",
      "3/15/2024",
      "15 March 2024",
      "Mar 15th, 2024",
      "15-MAR-2024",
      "2024年3月15日",
      "Fri, 15 Mar 2024 00:00:00 GMT",
    }) do
      assert.equal("2024-03-15T00:00:00Z", date.parse(text), text)
    end
    for _, text in ipairs({
      "2024-02-29T13:05:00.5Z",
      "2024-02-29 21:05+08:00",
      "2/29/2024 1:05 PM",
      "2024/2/29 下午 1:05",
      "Thu Feb 29 13:05:00 UTC 2024",
    }) do
      assert.equal("2024-02-29T13:05:00Z", date.parse(text), text)
    end
  end)

  it("are not guessed", function()
    assert.matches("ambiguous", (select(2, date.parse("01/02/2024"))))
    assert.same(
      { "2024-02-01T00:00:00Z", "2024-01-02T00:00:00Z" },
      { date.parse("01/02/2024", "dmy"), (date.parse("01/02/2024", "mdy")) }
    )
    for _, text in ipairs({
      "2023-02-29",
      "13/13/2024",
      "1/2/24",
      "45366",
      "soon",
      "2024-01-01 25:00",
      "2024-01-01 10:00 CST",
    }) do
      assert.is_nil(date.parse(text), text)
    end
  end)
end)

describe("a date", function()
  it("has no impossible offset, and no words but those of dates", function()
    for _, text in ipairs({
      "2020-01-31T10:00+99:99",
      "2020-01-31 10:00 -05:60",
      "2020-01-31 monkey",
      "3 May 2019 n",
    }) do
      assert.is_nil(date.parse(text), text)
    end
    assert.equal("2019-05-02T20:00:00Z", date.parse("Friday, 3rd of May 2019 10:00 +14:00"))
  end)
end)

describe("the examples of RFC 3339 5.8", function()
  it("are read as the same moments in UTC", function()
    assert.equal("1985-04-12T23:20:50Z", date.parse("1985-04-12T23:20:50.52Z"))
    assert.equal("1996-12-20T00:39:57Z", date.parse("1996-12-19T16:39:57-08:00"))
    -- A POSIX clock has no leap second, and counts it as the next.
    assert.equal("1991-01-01T00:00:00Z", date.parse("1990-12-31T23:59:60Z"))
    assert.equal("1991-01-01T00:00:00Z", date.parse("1990-12-31T15:59:60-08:00"))
  end)

  it("but for the one that is before 1970", function()
    assert.same({ nil, "is not a date" }, { date.parse("1937-01-01T12:00:27.87+00:20") })
  end)
end)

describe("the calendar", function()
  it("has leap years as RFC 3339 appendix C finds them", function()
    assert.equal("2000-02-29T00:00:00Z", date.parse("2000-02-29"))
    assert.is_nil(date.parse("2100-02-29"))
  end)

  it("starts each half of the day at 12", function()
    assert.equal("2024-12-31T00:30:00Z", date.parse("2024-12-31 12:30 a.m."))
    assert.equal("2024-12-31T12:30:00Z", date.parse("2024-12-31 12:30 PM"))
    assert.is_nil(date.parse("2024-12-31 13:30 PM"))
  end)
end)

describe("a date with the name of a time zone", function()
  it("is read by that zone's offset", function()
    for text, expected in pairs({
      ["2020/11/24 11:43 PST"] = "2020-11-24T19:43:00Z",
      ["Tue Nov 24 11:43:00 CET 2020"] = "2020-11-24T10:43:00Z",
      ["2020-11-24 11:43 (JST)"] = "2020-11-24T02:43:00Z",
      ["2020-11-24 11:43:00 +0530 IST"] = "2020-11-24T06:13:00Z",
      ["2020-11-24 11:43 Europe/Berlin"] = "2020-11-24T10:43:00Z",
      ["2020-07-24 11:43 America/New_York"] = "2020-07-24T15:43:00Z",
      ["2020-07-24 1:43 pm America/New_York"] = "2020-07-24T17:43:00Z",
      ["2050-07-24 11:43 America/New_York"] = "2050-07-24T15:43:00Z",
      ["2021-03-28 02:30 Europe/Berlin"] = "2021-03-28T01:30:00Z", -- which its clocks skip
      ["2021-10-31 02:30 Europe/Berlin"] = "2021-10-31T00:30:00Z", -- which they show twice
      ["2020-07-24 11:43 Asia/Kolkata"] = "2020-07-24T06:13:00Z",
      ["2020-07-24T11:43[America/New_York]"] = "2020-07-24T15:43:00Z",
    }) do
      assert.equal(expected, date.parse(text), text)
    end
  end)

  it("is read from the slim files that zic now writes", function()
    local folder = support.path()
    local rules = "Rule R 1996 max - Mar lastSun 1:00u 1:00 S\nRule R 1996 max - Oct lastSun 1:00u 0 -\n"
      .. "Zone Test/Slim 1:00 R CE%sT\n"
    support.run(
      ("PATH=$PATH:/usr/sbin zic -b slim -d %s %s"):format(
        folder,
        support.write(support.path(), rules)
      )
    )
    local program = 'print(require("idnbundle.text.date").parse("2024-07-01 12:00 Test/Slim"))'
    local said =
      support.run(("TZDIR=%s %s -e %s"):format(folder, support.lua, support.quote(program)))
    assert.equal("2024-07-01T10:00:00Z\n", said)
  end)

  it("is refused if the name has several meanings, or none", function()
    for _, zone in ipairs({ "IST", "CST", "XYZ", "Europe/Nowhere" }) do
      assert.matches(
        "has the time zone " .. zone,
        select(2, date.parse("2020-11-24 11:43 " .. zone)),
        1,
        true
      )
    end
  end)
end)
