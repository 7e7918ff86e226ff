<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up escrow deposit (RFC 9022), cut down to what docs/recipes/escrow.md needs. -->
<rde:deposit type="FULL" id="1"
  xmlns:rde="urn:ietf:params:xml:ns:rde-1.0"
  xmlns:header="urn:ietf:params:xml:ns:rdeHeader-1.0"
  xmlns:dom="urn:ietf:params:xml:ns:rdeDomain-1.0"
  xmlns:nndn="urn:ietf:params:xml:ns:rdeNNDN-1.0"
  xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
  <rde:contents>
    <header:header>
      <header:tld>example</header:tld>
      <header:count uri="urn:ietf:params:xml:ns:rdeDomain-1.0">3</header:count>
      <header:count uri="urn:ietf:params:xml:ns:rdeNNDN-1.0">2</header:count>
    </header:header>

    <dom:domain>
      <dom:name>xn--br-via.example</dom:name>
      <dom:uName>bär.example</dom:uName>
      <dom:idnTableId>DE-1</dom:idnTableId>
      <dom:registrant>first</dom:registrant>
      <dom:ns><domain:hostObj>ns1.example.net</domain:hostObj></dom:ns>
      <dom:clID>one</dom:clID>
      <dom:crDate>2015-03-01T09:00:00Z</dom:crDate>
    </dom:domain>

    <!-- A variant of the name above, which went to someone else. -->
    <dom:domain>
      <dom:name>baer.example</dom:name>
      <dom:registrant>second</dom:registrant>
      <dom:ns><domain:hostObj>ns1.example.org</domain:hostObj></dom:ns>
      <dom:clID>two</dom:clID>
      <dom:crDate>2018-07-15T12:30:00Z</dom:crDate>
    </dom:domain>

    <dom:domain>
      <dom:name>xn--s-qfa0g.example</dom:name>
      <dom:uName>süß.example</dom:uName>
      <dom:idnTableId>DE-1</dom:idnTableId>
      <dom:registrant>third</dom:registrant>
      <dom:ns><domain:hostObj>ns1.example.net</domain:hostObj></dom:ns>
      <dom:clID>one</dom:clID>
      <dom:crDate>2020-01-31T16:45:00Z</dom:crDate>
    </dom:domain>

    <!-- An NNDN is a name that is no registration: here an active variant, and a withheld name. -->
    <nndn:NNDN>
      <nndn:aName>suess.example</nndn:aName>
      <nndn:originalName>xn--s-qfa0g.example</nndn:originalName>
      <nndn:nameState>mirrored</nndn:nameState>
    </nndn:NNDN>
    <nndn:NNDN>
      <nndn:aName>nic.example</nndn:aName>
      <nndn:nameState>withheld</nndn:nameState>
    </nndn:NNDN>
  </rde:contents>
</rde:deposit>
