"""Fitting the three steps of `narrower.ranking.weights` by penalised maximum likelihood."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear, minimize
from scipy.special import expit

from benchmarks.ranking.priors import LEARNING, MEASURES, SHARES, Prior
from benchmarks.ranking.trials import Trial
from narrower.arrays import Numbers
from narrower.ranking import Model, Ranker
from narrower.ranking.learning import BANDS, CIRCLES, Tally, learned
from narrower.ranking.weights import Weights, share_measures

_BEST, _OTHERS = 10, 10
"""A question keeps its true options, its best ones, and a sample that stands for the rest."""
_NEWTON_STEPS = 9
SHRINKAGE = {"which": 2e-3, "whether": 2e-3, "learning": 2e-3}
_ROWS_FOR_LEARNING = 20_000
_LEARNED = ["prior", "outcomes", "marked", "lacking", "not picked"]
_LEARNED += [f"{name} {part}" for name in (*BANDS, *CIRCLES) for part in Tally._fields]


class Observed(NamedTuple):
    """Some questions, each with a row for every option that was kept."""

    field: str
    measures: Numbers
    true: Numbers
    stands_for: Numbers
    question: Numbers
    """For each row, counted from 0."""
    weights: Numbers
    """For each question. They add up to 1."""


def fitted(trials: Sequence[Trial]) -> dict[str | None, Weights]:
    """For each field the weights that are fitted without it, and under None those fitted on all."""
    fields = [*dict.fromkeys(trial.inputs.field for trial in trials), None]
    before = [before_decisions(trial) for trial in trials]
    fits = {field: fit([each for each in before if each[0].field != field]) for field in fields}
    after = [each for t in trials for each in after_decisions(t, fits[t.inputs.field])]
    return {
        field: weights._replace(learning=fit_learning([e for e in after if e[0].field != field]))
        for field, weights in fits.items()
    }


def situations(trial: Trial, model: Model) -> Iterator[tuple[Trial, float]]:
    """The states of a queue that learning is fitted on, each with how much it counts."""
    yield trial.after_a_share(seed=100), 0.5
    if trial.inputs.field != "buildings" or "thinned" not in trial.inputs.name:
        yield trial.after_a_share(seed=101, share=0.02), 0.25
        yield trial.after_accepts(seed=102), 0.125
        yield trial.after_suggestions(model, seed=103), 0.25


def importance(trial: Trial) -> float:
    """Each field counts about the same, however many trials it has."""
    inputs = trial.inputs
    share = 0.12 if inputs.field == "buildings" else 0.5 if "thinned" in inputs.name else 1
    return share * (0.2 if inputs.dimension.of_pairs else 1)


def before_decisions(trial: Trial) -> tuple[Observed, float]:
    model = Ranker(trial.inputs.state.schema, trial.inputs.glossary).model(trial.evidence)
    return observe(model, trial, trial.sample_size, list(MEASURES)), importance(trial)


def after_decisions(trial: Trial, weights: Weights) -> list[tuple[Observed, float]]:
    """The weights give the priors, which should be no better than they would be in a new field."""
    ranker = Ranker(trial.inputs.state.schema, trial.inputs.glossary, weights)
    first, most = ranker.model(trial.evidence), trial.sample_size // 2
    return [
        (
            observe(ranker.model(each.evidence, first), each, most, _LEARNED),
            importance(trial) * part,
        )
        for each, part in situations(trial, first)
    ]


def observe(model: Model, trial: Trial, most: int, names: Sequence[str]) -> Observed:
    """An outcome that many questions share counts for less than all of them would."""
    cases, draw = trial.questions(most), np.random.default_rng(0)
    rows, true, stands_for, outcomes = [], [], [], []
    for places, assessment in model.assess(cases, trial.evidence):
        options, scores = assessment.batch.options, assessment.scores
        found = assessment.measures | {"prior": assessment.priors}
        measures = np.array(
            [np.broadcast_to(found.get(m, 0), scores.shape) for m in names], np.float32
        )
        for row, place in enumerate(places):
            right = options.flags(trial.truth.get(cases[place].nodes, 0))
            order = np.argsort(-scores[row] - right, kind="stable")
            best, rest = np.split(order, [_BEST + int(right.sum())])
            others = draw.permutation(rest)[:_OTHERS]
            kept = np.concatenate([best, others])
            rows.append(measures[:, row, kept].T)
            true.append(right[kept])
            stands_for += [1] * len(best) + [len(rest) / max(len(others), 1)] * len(others)
            outcomes.append((options.certain, right.tobytes()))
    sizes = Counter(outcomes)
    # Records of one class are often copies but for a number. Those with one value are not.
    power = 0 if trial.inputs.dimension.of_values else 0.25
    weights = np.array([sizes[outcome] ** -power for outcome in outcomes])
    question = np.repeat(np.arange(len(true)), [len(each) for each in true])
    arrays = np.vstack(rows), np.concatenate(true), np.array(stands_for), question
    return Observed(trial.inputs.field, *arrays, weights / weights.sum())


def _joined(observed: Sequence[tuple[Observed, float]]) -> Observed:
    """Each set of questions comes with how much it counts."""
    total = sum(share for _, share in observed)
    offsets = np.cumsum([0, *(len(each.weights) for each, _ in observed)])
    return Observed(
        "",
        *(np.concatenate([each[part] for each, _ in observed]) for part in (1, 2, 3)),
        np.concatenate(
            [each.question + n for (each, _), n in zip(observed, offsets, strict=False)]
        ),
        np.concatenate([each.weights * share / total for each, share in observed]),
    )


def fit(observed: Sequence[tuple[Observed, float]]) -> Weights:
    """The first two steps. Learning keeps its starting values."""
    data = _joined(observed)
    which = _newton(_which(data), {m: p[0] for m, p in MEASURES.items()}, SHRINKAGE["which"])
    priors = {m: p[1] for m, p in MEASURES.items()} | SHARES
    return Weights(which, _newton(_whether(data, which), priors, SHRINKAGE["whether"]), LEARNING)


def fit_learning(observed: Sequence[tuple[Observed, float]]) -> dict[str, float]:
    """The third step, whose few weights are all above 0."""
    data = _joined(observed)
    weights = data.weights[data.question] * data.stands_for
    # Most options are plainly false, so a sample stands for them.
    columns = dict(zip(_LEARNED, data.measures.T, strict=True))
    interest = weights * np.maximum(learned(columns["prior"], columns, LEARNING), data.true).clip(
        0.01
    )
    chance = (interest * _ROWS_FOR_LEARNING / interest.sum()).clip(max=1)
    rows = np.random.default_rng(0).random(len(chance)) < chance
    columns = {name: values[rows] for name, values in columns.items()}
    true, weights, start = (
        data.true[rows] > 0,
        (weights / chance)[rows],
        np.log([*LEARNING.values()]),
    )

    def loss(logarithms: Numbers) -> float:
        tried = dict(zip(LEARNING, np.exp(logarithms).tolist(), strict=True))
        scores = learned(columns["prior"], columns, tried)
        penalty = SHRINKAGE["learning"] * ((logarithms - start) ** 2).sum() / 2
        return float(penalty - weights @ np.log(np.where(true, scores, 1 - scores)))

    best = minimize(loss, start, method="L-BFGS-B", options={"eps": 0.01, "maxiter": 10}).x
    return dict(zip(LEARNING, np.exp(best).round(3).tolist(), strict=True))


Objective = Callable[[Numbers, bool], tuple[float, Numbers, Numbers]]
"""Gives the loss for some weights and, if it is asked to, the gradient and the Hessian."""


def shares_of(data: Observed, which: Numbers) -> Numbers:
    """For each row, its option's share of the softmax over its question."""
    merits = (data.measures @ which.astype(np.float32)).astype(float)
    starts = data.question.searchsorted(np.arange(len(data.weights)))
    odds = np.exp(merits - np.maximum.reduceat(merits, starts)[data.question])
    return (odds / np.bincount(data.question, odds * data.stands_for)[data.question]).clip(1e-30)


def with_shares(data: Observed, which: Mapping[str, float]) -> Numbers:
    share = shares_of(data, np.array([which.get(name, 0) for name in MEASURES]))
    found = share_measures(share, dict(zip(MEASURES, data.measures.T, strict=True)))
    more = np.column_stack(np.broadcast_arrays(*(found[name] for name in SHARES))).astype(
        np.float32
    )
    return np.hstack([data.measures, more])


def _which(data: Observed) -> Objective:
    truths = np.bincount(data.question, data.true)
    weights = data.weights * (truths > 0) / (data.weights @ (truths > 0))
    target = data.true * (weights / truths.clip(min=1))[data.question]
    starts = data.question.searchsorted(np.arange(len(weights)))

    def objective(values: Numbers, derive: bool) -> tuple[float, Numbers, Numbers]:
        share = shares_of(data, values)
        if not derive:
            return -target @ np.log(share), values, values
        weighted = data.measures * (share * data.stands_for).astype(np.float32)[:, None]
        means = np.add.reduceat(weighted, starts)
        weighted *= weights[data.question].astype(np.float32)[:, None]
        hessian = weighted.T @ data.measures - (means.T * weights) @ means
        return -target @ np.log(share), weights @ means - target @ data.measures, hessian

    return objective


def _whether(data: Observed, which: Mapping[str, float]) -> Objective:
    measures, weights = with_shares(data, which), data.weights[data.question] * data.stands_for
    # The leading options are those that a curator sees, so they matter most.
    weights *= 0.2 + measures[:, len(MEASURES) + list(SHARES).index("share")]

    def objective(values: Numbers, derive: bool) -> tuple[float, Numbers, Numbers]:
        logits = (measures @ values.astype(np.float32)).astype(float)
        loss = weights @ (np.logaddexp(0, logits) - data.true * logits)
        if not derive:
            return loss, values, values
        chances = expit(logits)
        spread = (weights * chances * (1 - chances)).astype(np.float32)
        errors = (weights * (chances - data.true)).astype(np.float32)
        return loss, errors @ measures, (measures.T * spread) @ measures

    return objective


def _newton(objective: Objective, priors: Mapping[str, Prior], penalty: float) -> dict[str, float]:
    """Each weight is drawn towards its prior, and keeps the sign that the prior allows."""
    centre, lowest, highest, firmness = np.array(list(priors.values())).T
    values, pull = centre.copy(), penalty * firmness

    def penalised(loss: float, at: Numbers) -> float:
        return loss + pull @ (at - centre) ** 2 / 2

    for _ in range(_NEWTON_STEPS):
        loss, gradient, hessian = objective(values, True)
        root = np.linalg.cholesky((hessian + hessian.T) / 2 + np.diag(pull + 1e-4)).T
        wanted = -np.linalg.solve(root.T, gradient + pull * (values - centre))
        step = lsq_linear(root, wanted, (lowest - values, highest - values + 1e-9), "bvls").x
        before = penalised(loss, values)
        while abs(step).max() > 0.01:
            if penalised(objective(values + step, False)[0], values + step) < before:
                break
            step /= 2
        else:
            break
        values += step
    return {
        name: value for name, value in zip(priors, values.round(2).tolist(), strict=True) if value
    }
