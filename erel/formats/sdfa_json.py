"""The SDFA JSON of Entropia and Ebi."""

import json
from collections import defaultdict
from fractions import Fraction

import numpy as np

from erel.errors import ModelError
from erel.formats.json_text import entries, member, parse
from erel.formats.values import activity, number, simple, whole
from erel.models.model import Model
from erel.models.sdfa import SDFA, TOLERANCE, Transition

_END_SYMBOL = "#"


def loads(text: str) -> SDFA:
    """The automaton of an object with an initial state, or of a bare list of transitions."""
    document = parse(text)
    if isinstance(document, list):
        return _of_bare_list(_transitions({"transitions": document}))
    initial = whole(member(document, "initialState", "the automaton"), '"initialState"')
    transitions = _transitions(document)
    if transitions and not any(initial in (t.source, t.target) for t in transitions):
        raise ModelError(f'the initial state {initial} is in no transition; correct "initialState"')
    return SDFA(initial, transitions)


def _transitions(document: object) -> tuple[Transition, ...]:
    transitions = []
    for where, entry in entries(document, "transitions"):
        source, target = (
            whole(member(entry, k, where), f'"{k}" in {where}') for k in ("from", "to")
        )
        what = f"the transition from state {source} to state {target}"
        label = activity(member(entry, "label", what), f"the label of {what}")
        probability = number(member(entry, "prob", what), f"the probability of {what}")
        transitions.append(Transition(source, label, target, probability))
    return _unrounded(transitions)


def _unrounded(transitions: list[Transition]) -> tuple[Transition, ...]:
    """Read 0.3333333333333333 as 1/3, in the states where that works for every probability."""
    near = [simple(t.probability) for t in transitions]
    totals: dict[int, Fraction] = defaultdict(Fraction)
    rounded = set()
    for transition, fraction in zip(transitions, near, strict=True):
        totals[transition.source] += fraction or 0
        if fraction is None:
            rounded.add(transition.source)
    rounded |= {state for state, total in totals.items() if 0 < abs(total - 1) <= TOLERANCE}
    return tuple(
        t._replace(probability=fraction)
        if fraction and isinstance(t.probability, float) and t.source not in rounded
        else t
        for t, fraction in zip(transitions, near, strict=True)
    )


def _of_bare_list(transitions: tuple[Transition, ...]) -> SDFA:
    """Such a list names no initial state, and stops by a transition labelled with `#`."""
    left = {t.source for t in transitions}
    roots = sorted(left - {t.target for t in transitions})
    if len(roots) != 1 and 0 not in (roots or left):
        why = f"nothing enters states {roots[:10]}" if roots else "there is no state 0"
        raise ModelError(
            f"the start is unclear, since {why}; "
            'write {"initialState": ..., "transitions": [...]} instead of a bare list'
        )
    spelled = SDFA(roots[0] if len(roots) == 1 else 0, transitions)
    ends = [t for t in transitions if t.label == _END_SYMBOL]
    if not ends:
        return spelled
    for end in ends:
        if end.target in left:
            raise ModelError(
                f"state {end.source} ends the trace with '#', but state {end.target} goes on from "
                'there; if # is an activity, write {"initialState": ..., "transitions": [...]}'
            )
    for state in sorted(left):
        if spelled.stopping[state] > TOLERANCE:
            raise ModelError(
                f"the probabilities that leave state {state}, that of '#' included, sum to "
                f"{float(1 - spelled.stopping[state]):.12g}; make them sum to 1"
            )
    return SDFA(spelled.initial, tuple(t for t in spelled.transitions if t.label != _END_SYMBOL))


def dumps(model: Model) -> str:
    """The model as an automaton, with its states numbered from 0."""
    sdfa = model.to_sdfa()
    state = {old: new for new, old in enumerate(sdfa.stopping)}
    leaving = defaultdict(list)
    for transition in sdfa.transitions:
        if transition.probability > 0:
            leaving[transition.source].append(transition)
    lines = []
    for source, transitions in leaving.items():
        shares = [Fraction(t.probability) for t in transitions] + [sdfa.stopping[source]]
        lines += [
            f'  {{"from": {state[source]}, "to": {state[t.target]}, '
            f'"label": {json.dumps(t.label, ensure_ascii=False)}, "prob": {probability}}}'
            for t, probability in zip(transitions, _spell(shares), strict=False)
        ]
    return '{"initialState": 0, "transitions": [\n' + ",\n".join(lines) + "\n]}\n"


def _spell(shares: list[Fraction]) -> list[str]:
    """Decimals where they pin down the exact shares, and fractions otherwise.

    Entropia reads only decimals. Ebi turns a decimal into a simple fraction nearby, and takes any
    error in that for a chance of stopping. The quotes keep its JSON parser from rounding first.
    """
    near = [simple(share) for share in shares]
    if None not in near and sum(filter(None, near)) == 1:
        return [f'"{np.format_float_positional(float(share), trim="-")}"' for share in shares]
    return [f'"{share}"' for share in shares]
