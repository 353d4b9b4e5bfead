"""Prints how much of the truth the first ten options hold, for docs/questions.md.

An option holds the true statements that say its term of one of its question's instances. No
decision has been made.
"""

import argparse
from collections import defaultdict
from pathlib import Path

from benchmarks.ranking import corpus
from benchmarks.ranking.inputs import Inputs
from narrower.possibilities.question_codes import Codes, terms_in
from narrower.possibilities.questions import QuestionKey, asked_of_record, representative
from narrower.ranking import MemoryEvidence, Ranker
from narrower.ranking.question_list import question_list
from narrower.rdf.terms import Term, Triple

_FIRST = 10
_DRAWS = 3
_GOAL = 0.85


def truths_by_option(inputs: Inputs) -> dict[tuple[QuestionKey, Term], set[Triple]]:
    schema, dimension = inputs.state.schema, inputs.dimension
    vocabulary, true = dimension.vocabulary(schema), defaultdict(list)
    for triple in inputs.hidden:
        true[dimension.nodes(triple)].append(triple)
    held, codes = defaultdict(set), Codes(schema)
    for record in inputs.state.population.records(refining=True):
        for nodes, asked in asked_of_record(schema, record):
            for triple in true[nodes] if asked.dimension == dimension else ():
                number = representative(vocabulary, vocabulary.number[dimension.term(triple)])
                options = codes.spelled(asked).options
                for code in options[terms_in(options) == number].tolist():
                    held[codes.key(code), vocabulary.terms[number]].add(triple)
    return held


def measured(inputs: Inputs) -> list[int]:
    """The true statements in the queue, in the ten of each order, and in long shots."""
    state, held = inputs.state, truths_by_option(inputs)
    ranker, records = Ranker(state.schema, inputs.glossary), state.population.records(refining=True)
    found = question_list(ranker, MemoryEvidence(state, ()), records)
    options = [(q, option) for q in found for option in q.options]

    def holding(chosen) -> set[Triple]:
        return set().union(*(held.get((q.key, option.term), ()) for q, option in chosen))

    orders = (
        lambda each: each[1].expected,
        lambda each: each[1].possible,
        lambda each: len(holding([each])),
    )
    everything = holding(options)
    return [
        len(everything),
        *(len(holding(sorted(options, key=order, reverse=True)[:_FIRST])) for order in orders),
        len(everything - holding(each for each in options if not each[0].is_long_shot)),
    ]


def row(name: str, true: int, *others: int) -> str:
    return " | ".join(
        ["", name, f"{true:,}", *(f"{n / max(true, 1):.0%}" for n in others), ""]
    ).strip()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.questions", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder with data/ and trials/")
    folder = parser.parse_args().folder
    print("| Trial | True | Highest expected | Largest | Best possible | Only in long shots |")
    print("|---|---|---|---|---|---|")
    met = True
    for seed in range(_DRAWS):
        buildings = map(measured, corpus.thinned_buildings(folder, seed=seed))
        together = [*map(sum, zip(*buildings, strict=True))]
        met &= together[1] >= _GOAL * together[0]
        print(row(f"Six buildings, thinned, draw {seed}", *together), flush=True)
    for inputs in (corpus.bibframe(folder), corpus.schema_org(folder)[0]):
        print(row(inputs.name, *measured(inputs)), flush=True)
    print(f"\nBuildings, {_GOAL:.0%} in every draw: {'met' if met else 'MISSED'}")


if __name__ == "__main__":
    main()
