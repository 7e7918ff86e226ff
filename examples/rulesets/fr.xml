<?xml version="1.0" encoding="UTF-8"?>
<!-- A stand-in for a published French ruleset, for docs/recipes/icann-tests.md. It has only two
     accents. Taking one off is allocatable, and any other change is blocked. -->
<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">
  <meta><language>fr</language></meta>
  <data>
    <range first-cp="0061" last-cp="0064"/>
    <char cp="0065"><var cp="00E8" type="blocked"/><var cp="00E9" type="blocked"/></char>
    <range first-cp="0066" last-cp="007A"/>
    <char cp="00E8"><var cp="0065" type="allocatable"/><var cp="00E9" type="blocked"/></char>
    <char cp="00E9"><var cp="0065" type="allocatable"/><var cp="00E8" type="blocked"/></char>
  </data>
</lgr>
