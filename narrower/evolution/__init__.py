"""The history of one record, or of one term with all below it, as a graph that answers queries.

This is chapter 4 of Theodora Galani, "Managing Evolution in Web Data through Complex Changes"
(2021). `trees` makes a tree of the data at each time and one of each changeset, and `evoxml` joins
them into an evo-graph. `translation` turns an Evo-path expression into XPath, which `evaluation`
runs:

    evaluate(translate("//Print[ts() not covers 'now']"), graph.xml())
"""
