<?xml version="1.0" encoding="UTF-8"?>
<!-- A stand-in for a published Cyrillic ruleset, for docs/recipes/icann-tests.md. -->
<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">
  <meta><language>und-Cyrl</language></meta>
  <data>
    <range first-cp="0430" last-cp="044F"/>
  </data>
</lgr>
