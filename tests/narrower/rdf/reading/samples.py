"""The same two triples in every syntax."""

TRIPLES = {
    ("<http://e.org/vase>", "<http://e.org/note>", '"Café\\nau lait"@fr'),
    ("<http://e.org/vase>", "<http://e.org/height>", '"007"^^<http://e.org/cm>'),
}

TURTLE = '''# A vase
@prefix e: <http://e.org/> .
e:vase e:note """Café
au lait"""@fr ;
    e:height "007"^^e:cm .
'''
RDF_XML = """<?xml version="1.0"?>
<!DOCTYPE rdf:RDF [
    <!ENTITY e 'http://e.org/'>
    <!ENTITY vase "&e;vase">
]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="&e;">
  <rdf:Description rdf:about="&vase;">
    <e:note xml:lang="fr">Café
<![CDATA[au]]> <!-- milk -->lait</e:note>
    <e:height rdf:datatype="&e;cm">007</e:height>
  </rdf:Description>
</rdf:RDF>
"""
SAMPLES = {
    "turtle": TURTLE,
    "n-triples": "".join(f"{' '.join(triple)} .\n" for triple in sorted(TRIPLES)),
    "n-quads": "".join(f"{' '.join(triple)} <http://e.org/g> .\n" for triple in sorted(TRIPLES)),
    "trig": TURTLE.replace("e:vase", "e:g { e:vase") + "}\n",
    "n3": TURTLE.replace(';\n    e:height "007"^^e:cm', '.\n"007"^^e:cm is e:height of e:vase'),
    "rdf-xml": RDF_XML,
    "json-ld": """{
  "@context": {"e": "http://e.org/"},
  "@id": "e:vase",
  "e:note": {"@value": "Café\\nau lait", "@language": "FR"},
  "e:height": {"@value": "007", "@type": "e:cm"}
}
""",
    "trix": """<TriX xmlns="http://www.w3.org/2004/03/trix/trix-1/">
<graph><uri>http://e.org/g</uri>
  <triple><uri>http://e.org/vase</uri><uri>http://e.org/note</uri>
    <plainLiteral xml:lang="fr">Café
au lait</plainLiteral></triple>
  <triple><uri>http://e.org/vase</uri><uri>http://e.org/height</uri>
    <typedLiteral datatype="http://e.org/cm">007</typedLiteral></triple>
</graph></TriX>
""",
}

OBO = r"""format-version: 1.2
ontology: pots
import: uberon
idspace: local http://e.org/

! Stanzas follow.
[Term]
id: POT:1
name: vase {source="a book"} ! a comment
def: "Holds \"flowers\"! Or not." [ISBN:1]
synonym: "urn" BROAD []
alt_id: POT:9
is_a: POT:0 ! vessel
relationship: part_of local:Room
property_value: local:height "007" xsd:integer

[Term]
id: POT:2
intersection_of: POT:1
intersection_of: part_of POT:0
is_obsolete: true
replaced_by: POT:1
consider: POT:0

[Typedef]
id: part_of
xref: BFO:0000050
is_a: near
domain: POT:0
is_transitive: true
"""


def rdf_xml(body: str, doctype: str = "") -> str:
    return (
        f'{doctype}<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        f'xmlns="http://e.org/">\n<rdf:Description rdf:about="http://e.org/s">\n{body}\n'
        "</rdf:Description></rdf:RDF>"
    )
