"""Bob uses a car. The second version has properties that need classes which it also brings."""

FIRST = """
:Person a owl:Class . :Vehicle a owl:Class . :uses rdfs:domain :Person ; rdfs:range :Vehicle .
"""
SECOND = f"""{FIRST}
:Adult rdfs:subClassOf :Person . :Child rdfs:subClassOf :Person ; owl:disjointWith :Adult .
:Lorry rdfs:subClassOf :Vehicle .
:drives rdfs:subPropertyOf :uses ; rdfs:domain :Adult .
:hauls rdfs:subPropertyOf :drives ; rdfs:range :Lorry .
"""
DATA = ":bob :uses :car . :eve :uses :car ."
DRIVES, HAULS = ":bob :drives :car", ":bob :hauls :car"
ADULT, CHILD, LORRY = ":bob a :Adult", ":bob a :Child", ":car a :Lorry"
