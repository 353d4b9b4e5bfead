"""A small gallery with a question of each dimension, long shots, and evidence for some options."""

from django.contrib.auth.models import User
from django.test import Client

from kbstore.models import Membership
from kbstore.services.curating.scoring import score_all
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.curators import Curator
from tests.turtle import dataset, term

SKOS = "http://www.w3.org/2004/02/skos/core#"
FIRST = f"""
    :Photograph rdfs:subClassOf :Thing . :Person rdfs:subClassOf :Thing . :by a rdf:Property .
    :animals a <{SKOS}Concept> ; <{SKOS}prefLabel> "animals" .
"""
SECOND = f"""{FIRST}
    :PaperPrint rdfs:subClassOf :Photograph ; rdfs:label "Paper print" .
    :Albumen rdfs:subClassOf :PaperPrint ; rdfs:label "Albumen print" .
    :Cyanotype rdfs:subClassOf :PaperPrint ; owl:equivalentClass :Blueprint .
    :Tintype rdfs:subClassOf :Photograph .
    :Gene rdfs:subClassOf :Thing . :Allele rdfs:subClassOf :Gene . :Taxon rdfs:subClassOf :Thing .
    :takenBy rdfs:subPropertyOf :by ; rdfs:label "taken by" .
    :horse <{SKOS}broader> :animals ; <{SKOS}prefLabel> "horse" .
    :swan <{SKOS}broader> :animals ; <{SKOS}prefLabel> "swan" .
"""
NAMES = [
    "Ash",
    "Birch",
    "Cedar",
    "Dock",
    "Elm",
    "Fir",
    "Gorse",
    "Hazel",
    "Ivy",
    "Juniper",
    "Kelp",
    "Larch",
    "Moss",
]
ALBUMEN, CYANOTYPES, PLAIN = NAMES[:8], NAMES[8:10], NAMES[10:]


def photograph(name, medium):
    return f':{name} a :Photograph ; rdfs:label "{name}" ; :medium "{medium}" .'


DATA = " ".join(
    [
        *(photograph(name, "Albumen print") for name in ALBUMEN),
        *(photograph(name, "Cyanotype") for name in CYANOTYPES),
        *(photograph(name, "unknown") for name in PLAIN),
        ':ada a :Person ; rdfs:label "Ada" . :Ash :by :ada . :Birch :by :ada .',
        ':Kelp :subject :animals ; :title "A horse" . :Larch :subject :animals .',
    ]
)


def typed(class_, names):
    return {(term(f":{name}"), RDF.type, term(f":{class_}")) for name in names}


ADVISED = typed("Albumen", ALBUMEN) | typed("Cyanotype", CYANOTYPES)
"""With advice on these, what is likely does not hang on the ranking's weights."""


def gallery(second=SECOND, data=DATA, scored=True):
    kb = stores.create(dataset(FIRST), dataset(data), "gallery")
    stores.upgrade(kb, dataset(second))
    if scored:
        stores.advise(kb, dict.fromkeys(ADVISED, 0.95))
        score_all(kb)
    return kb


def member(kb, name="curator", role="curator"):
    client, user = Client(), User.objects.create_user(name)
    Membership.objects.create(kb=kb, user=user, role=role)
    client.force_login(user)
    return Curator(client, kb)


def question(curator, title):
    page = curator.open("curate")
    return page.follow(title, page.part("article", title))
