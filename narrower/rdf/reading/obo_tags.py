"""What OBO's tags mean in OWL. A tag that is not here becomes an `oboInOwl:` annotation."""

from narrower.rdf.vocabulary import OBO, OBO_IN_OWL, OWL, RDF, RDFS

KINDS = {"Term": OWL.Class, "Typedef": OWL.ObjectProperty, "Instance": OWL.NamedIndividual}

TEXTS = {
    "alt_id": OBO_IN_OWL.hasAlternativeId,
    "comment": RDFS.comment,
    "format-version": OBO_IN_OWL.hasOBOFormatVersion,
    "name": RDFS.label,
    "namespace": OBO_IN_OWL.hasOBONamespace,
    "remark": RDFS.comment,
}

REFERENCES = {
    "consider": OBO_IN_OWL.consider,
    "disjoint_from": OWL.disjointWith,
    "domain": RDFS.domain,
    "equivalent_to": OWL.equivalentClass,
    "instance_of": RDF.type,
    "inverse_of": OWL.inverseOf,
    "is_a": RDFS.subClassOf,
    "range": RDFS.range,
    "replaced_by": OBO.IAO_0100001,
    "subset": OBO_IN_OWL.inSubset,
}

REFERENCES_OF_RELATIONS = REFERENCES | {
    "disjoint_from": OWL.propertyDisjointWith,
    "equivalent_to": OWL.equivalentProperty,
    "is_a": RDFS.subPropertyOf,
}

CHARACTERISTICS = {
    "is_asymmetric": OWL.AsymmetricProperty,
    "is_functional": OWL.FunctionalProperty,
    "is_inverse_functional": OWL.InverseFunctionalProperty,
    "is_reflexive": OWL.ReflexiveProperty,
    "is_symmetric": OWL.SymmetricProperty,
    "is_transitive": OWL.TransitiveProperty,
}

BOUNDS = {
    "cardinality": "qualifiedCardinality",
    "minCardinality": "minQualifiedCardinality",
    "maxCardinality": "maxQualifiedCardinality",
}

COMBINATIONS = {"intersection_of": OWL.intersectionOf, "union_of": OWL.unionOf}

SYNONYMS = {
    "BROAD": OBO_IN_OWL.hasBroadSynonym,
    "EXACT": OBO_IN_OWL.hasExactSynonym,
    "NARROW": OBO_IN_OWL.hasNarrowSynonym,
    "RELATED": OBO_IN_OWL.hasRelatedSynonym,
}
