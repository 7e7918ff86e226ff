<?xml version="1.0" encoding="UTF-8"?>
<!-- A stand-in for ICANN's Common LGR, for docs/recipes/icann-tests.md. It relates the Latin letters
     c, o and p to the Cyrillic ones that look the same. -->
<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">
  <data>
    <char cp="0063"><var cp="0441" type="blocked"/></char>
    <char cp="006F"><var cp="043E" type="blocked"/></char>
    <char cp="0070"><var cp="0440" type="blocked"/></char>
    <char cp="043E"><var cp="006F" type="blocked"/></char>
    <char cp="0440"><var cp="0070" type="blocked"/></char>
    <char cp="0441"><var cp="0063" type="blocked"/></char>
  </data>
</lgr>
