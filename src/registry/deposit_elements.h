/* The elements of an escrow deposit, known by their parent, namespace and local name. */
#ifndef IB_REGISTRY_DEPOSIT_ELEMENTS_H
#define IB_REGISTRY_DEPOSIT_ELEMENTS_H

#define IB_NAMESPACE_SEPARATOR ' '

typedef struct ib_element {
    const char *name;                  /* the namespace, the separator, and the local name */
    const char *kind;                  /* of its item; NULL if it gives none */
    const char *attribute;             /* the one that its item carries, or NULL */
    const struct ib_element *children; /* ends at a NULL name; NULL if they are not read */
} ib_element;

/* The parent of the root element. */
extern const ib_element ib_deposit_document;

/* NULL if the schemas have no such child. */
const ib_element *ib_element_child(const ib_element *parent, const char *name);

#endif
