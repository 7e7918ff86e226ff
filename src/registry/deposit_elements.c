/* An element with only a name is one that a zone has no place for. */
#include "registry/deposit_elements.h"

#include <string.h>

#define IETF(schema) "urn:ietf:params:xml:ns:" schema " "
#define RDE IETF("rde-1.0")
#define HEADER IETF("rdeHeader-1.0")
#define DOMAIN IETF("rdeDomain-1.0")
#define HOST IETF("rdeHost-1.0")
#define NNDN IETF("rdeNNDN-1.0")
#define EPP_DOMAIN IETF("domain-1.0")
#define SEC_DNS IETF("secDNS-1.1")

/* RFC 5731 1.1. */
static const ib_element in_host_attribute[] = {
    {.name = EPP_DOMAIN "hostName", .kind = "hostName"},
    {.name = EPP_DOMAIN "hostAddr", .kind = "hostAddr"},
    {0},
};

static const ib_element in_name_servers[] = {
    {.name = EPP_DOMAIN "hostObj", .kind = "hostObj"},
    {.name = EPP_DOMAIN "hostAttr", .kind = "hostAttr", .children = in_host_attribute},
    {0},
};

/* RFC 5910 4. */
static const ib_element in_ds_data[] = {
    {.name = SEC_DNS "keyTag", .kind = "keyTag"},
    {.name = SEC_DNS "alg", .kind = "alg"},
    {.name = SEC_DNS "digestType", .kind = "digestType"},
    {.name = SEC_DNS "digest", .kind = "digest"},
    {.name = SEC_DNS "keyData"},
    {0},
};

static const ib_element in_sec_dns[] = {
    {.name = SEC_DNS "dsData", .kind = "dsData", .children = in_ds_data},
    {.name = SEC_DNS "keyData", .kind = "keyData"},
    {.name = SEC_DNS "maxSigLife"},
    {0},
};

static const ib_element in_domain[] = {
    {.name = DOMAIN "name", .kind = "name"},
    {.name = DOMAIN "roid"},
    {.name = DOMAIN "uName", .kind = "uName"},
    {.name = DOMAIN "idnTableId", .kind = "idnTableId"},
    {.name = DOMAIN "originalName", .kind = "originalName"},
    {.name = DOMAIN "status", .kind = "status", .attribute = "s"},
    {.name = DOMAIN "rgpStatus", .kind = "status", .attribute = "s"},
    {.name = DOMAIN "registrant", .kind = "registrant"},
    {.name = DOMAIN "contact"},
    {.name = DOMAIN "ns", .children = in_name_servers},
    {.name = DOMAIN "clID", .kind = "clID"},
    {.name = DOMAIN "crRr"},
    {.name = DOMAIN "crDate", .kind = "crDate"},
    {.name = DOMAIN "exDate"},
    {.name = DOMAIN "upRr"},
    {.name = DOMAIN "upDate"},
    {.name = DOMAIN "secDNS", .children = in_sec_dns},
    {.name = DOMAIN "trDate"},
    {.name = DOMAIN "trnData"},
    {0},
};

static const ib_element in_host[] = {
    {.name = HOST "name", .kind = "name"},
    {.name = HOST "roid"},
    {.name = HOST "status"},
    {.name = HOST "addr", .kind = "addr"},
    {.name = HOST "clID"},
    {.name = HOST "crRr"},
    {.name = HOST "crDate"},
    {.name = HOST "upRr"},
    {.name = HOST "upDate"},
    {.name = HOST "trDate"},
    {0},
};

static const ib_element in_nndn[] = {
    {.name = NNDN "aName", .kind = "name"},
    {.name = NNDN "uName", .kind = "uName"},
    {.name = NNDN "idnTableId"},
    {.name = NNDN "originalName", .kind = "originalName"},
    {.name = NNDN "nameState", .kind = "nameState", .attribute = "mirroringNS"},
    {.name = NNDN "crDate"},
    {0},
};

static const ib_element in_header[] = {
    {.name = HEADER "tld", .kind = "tld"},
    {.name = HEADER "count", .kind = "count", .attribute = "uri"},
    {.name = HEADER "registrar"},
    {.name = HEADER "ppsp"},
    {.name = HEADER "reseller"},
    {.name = HEADER "contentTag"},
    {0},
};

static const ib_element in_contents[] = {
    {.name = DOMAIN "domain", .kind = "domain", .children = in_domain},
    {.name = HOST "host", .kind = "host", .children = in_host},
    {.name = NNDN "NNDN", .kind = "NNDN", .children = in_nndn},
    {.name = HEADER "header", .children = in_header},
    {.name = IETF("rdeContact-1.0") "contact"},
    {.name = IETF("rdeRegistrar-1.0") "registrar"},
    {.name = IETF("rdeIDN-1.0") "idnTableRef"},
    {.name = IETF("rdeEppParams-1.0") "eppParams"},
    {.name = IETF("rdePolicy-1.0") "policy"},
    {0},
};

static const ib_element in_deposit[] = {
    {.name = RDE "watermark"},
    {.name = RDE "rdeMenu"},
    {.name = RDE "deletes", .kind = "deletes"},
    {.name = RDE "contents", .children = in_contents},
    {0},
};

static const ib_element in_document[] = {
    {.name = RDE "deposit", .kind = "deposit", .attribute = "type", .children = in_deposit},
    {0},
};

const ib_element ib_deposit_document = {.children = in_document};

const ib_element *ib_element_child(const ib_element *parent, const char *name) {
    for (const ib_element *child = parent->children; child && child->name; child++) {
        if (strcmp(child->name, name) == 0) {
            return child;
        }
    }
    return NULL;
}
