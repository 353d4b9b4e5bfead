"""Finding the options' names in records, by the words that tell them from what is known."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from narrower.arrays import Numbers, ranges, starts_a_run
from narrower.ranking.lexicon import MATCH, OWN_PROPERTY
from narrower.ranking.options import Options
from narrower.ranking.records import Record, Source
from narrower.ranking.words import substance

_CREDIT = np.array([1, 0.8, 0.7, 0.65, 0.6, 0.55, 0.5, 0.45, 0.3])
"""By source. A word that a record has in several places counts where this makes it strongest."""
_OF_CLASSES = np.isin(list(Source), (Source.OWNERS, Source.TARGETS, Source.KINDS))
_WHOLE_WORD = 0.82
"""A stronger match is of a whole word, and not of a part of a compound."""
_FEWEST_INITIALS = 3
_TELLING_IN_CODE, _TELLING, _TELLING_NEARBY = 0.25, 0.4, 0.55
"""The share of a name that a reason needs: in the record's identifier, its texts, and around it."""


class Names:
    """The telling words of the options' names. A **slot** is one such word of one name."""

    def __init__(self, options: Options) -> None:
        self.lexicon = lexicon = options.terms.lexicon
        given = lexicon.words_in(options.certain)
        self.is_given = np.zeros(len(lexicon.words) + 1, bool)
        self.is_given[[lexicon.number[word] for word in given]] = True
        self.of_values = options.dimension.of_values
        self.via = hash(options.dimension.predicate)
        names: dict[tuple[int, tuple[int, ...]], bool] = {}
        self.echoes = np.zeros(len(options), np.float32)
        """1 for an option with a name that only repeats what is certain."""
        for number, column in options.column.items():
            for name in lexicon.names[number]:
                new = set(name) - given
                if telling := sorted(lexicon.number[w] for w in new - lexicon.function_words):
                    key = column, tuple(telling)
                    names[key] = names.get(key, False) or not given.isdisjoint(name)
                elif not new:
                    self.echoes[column] = 1
        self.is_qualified = np.array(list(names.values()), bool)
        """Whether the name adds words to a certain term's, as *valve sensor* does to *sensor*."""
        self.words = [words for _, words in names]
        self.columns = np.array([column for column, _ in names], np.intp)
        self.sizes = np.array([len(words) for words in self.words], np.intp)
        self.substance = np.array([substance(lexicon.words[words[0]]) for words in self.words])
        slots = np.array([word for words in self.words for word in words], np.intp)
        order = np.argsort(slots, kind="stable")
        self.word_of_slot = slots[order]
        self.name_of_slot = np.repeat(np.arange(len(names)), self.sizes)[order]
        is_short = lexicon.is_short[self.word_of_slot]
        self.is_particle = is_short & (self.sizes[self.name_of_slot] > 1)
        """By slot, whether it is a very short word in a longer name."""
        self.worth_of_slot = lexicon.rarity[self.word_of_slot]
        self.worth = np.bincount(self.name_of_slot, self.worth_of_slot, len(names))
        self.plainness = np.zeros(len(options), np.float32)
        """From 0 to 1, high for an option whose name is short and made of common words."""
        np.maximum.at(self.plainness, self.columns, np.exp(-self.worth))
        self.usual: WeakKeyDictionary[object, tuple[Numbers, Numbers]] = WeakKeyDictionary()
        """Where `Wording` keeps what a knowledge base's sample says of these names."""


class NameMatches:
    """How well some records bear out the options' names.

    Each array has an entry for every record and option that have a word in common.

    The entry is about the option's name that the record bears out best.
    """

    def __init__(self, names: Names, records: Sequence[Record]) -> None:
        each = [names.lexicon.matches(record) for record in records]
        matches = np.frombuffer(b"".join(found.tobytes() for found in each), MATCH)
        rows = np.repeat(np.arange(len(records)), [len(found) for found in each])
        texts = np.cumsum([0, *(len(record.texts) for record in records)])[rows] + matches["text"]
        # What a record's word says of the certain terms, it does not say of any other.
        is_given = names.is_given[matches["word"]] & (matches["strength"] > _WHOLE_WORD)
        spent = texts << 12 | matches["position"]
        is_new = ~np.isin(spent, spent[is_given]) | (matches["strength"] == 1) & ~is_given
        size = int(texts.max(initial=0)) + 1
        given = np.bincount(np.unique(spent[is_given]) >> 12, minlength=size)
        given_initials = np.sort(spent[names.is_given[matches["word"]] & matches["is_initial"]])
        is_own = is_new & (matches["source"] == Source.NAME) & (matches["strength"] > _WHOLE_WORD)
        own = np.bincount(rows[is_own][np.unique(spent[is_own], True)[1]], minlength=len(records))

        first, last = (names.word_of_slot.searchsorted(matches["word"] + n) for n in (0, 1))
        # Neither its other values nor the names of its properties say which narrower value it has.
        is_idle = (matches["via"] == names.via) | (matches["source"] == Source.PROPERTIES)
        useful = np.flatnonzero(is_new & (first < last) & ~(is_idle & names.of_values))
        credit = matches["strength"] * _CREDIT[matches["source"]]
        useful = useful[np.lexsort((-credit[useful], matches["word"][useful], rows[useful]))]
        self.matches, self.match_rows = matches, rows = matches[useful], rows[useful]
        texts, first, counts = texts[useful], first[useful], (last - first)[useful]

        hits = np.repeat(np.arange(len(matches)), counts)
        slots = ranges(first, counts)
        # What has a valve, or links to one, may be a valve sensor but is not therefore a valve.
        name = names.name_of_slot[slots]
        is_had = (matches["via"] == OWN_PROPERTY)[hits] & (
            matches["length"][hits] <= names.sizes[name]
        )
        counts_for = names.is_qualified[name] | ~(is_had | _OF_CLASSES[matches["source"][hits]])
        # A part of a proper name is no word, and nor is a particle without the rest: looking up.
        _, phrase, sizes = np.unique(texts[hits] << 32 | name, False, True, True)
        words = matches["length"][hits] - given[texts[hits]]
        counts_for &= ~matches["is_proper"][hits] | (sizes[phrase] >= words)
        counts_for &= ~names.is_particle[slots] | (sizes[phrase] > 1)
        # Initials stand for a whole run of words or for none: act is no air temperature.
        spent = spent[useful][hits]
        _, run, sizes = np.unique(spent << 24 | name, False, True, True)
        known = given_initials.searchsorted(spent + 1) - given_initials.searchsorted(spent)
        counts_for &= ~matches["is_initial"][hits] | (sizes[run] + known >= _FEWEST_INITIALS)
        hits, slots = hits[counts_for], slots[counts_for]
        name, strength = names.name_of_slot[slots], matches["strength"][hits]
        worth, source = strength * names.worth_of_slot[slots], matches["source"][hits]
        keys, pair = np.unique(rows[hits] << 32 | name, return_inverse=True)
        size, name_of_pair = len(keys), keys & 0xFFFFFFFF
        best = np.zeros(len(hits), bool)
        best[np.unique(rows[hits] << 32 | slots, return_index=True)[1]] = True
        found = np.bincount(source * size + pair, worth * best, len(Source) * size)
        found = found.reshape(len(Source), size)
        named = np.bincount(pair, strength * best * (source == Source.NAME), size)
        claimed = names.worth[name_of_pair]
        is_echoed = np.isin(
            rows[hits] << 32 | slots, (rows[hits] << 32 | slots)[_OF_CLASSES[source]]
        )
        echoed = np.bincount(pair, worth * best * is_echoed * (source <= Source.CONTEXT), size)
        missing = names.sizes[name_of_pair] - np.bincount(pair, best * np.sqrt(strength), size)
        missing = missing * names.substance[name_of_pair]

        # The same for each text alone: a name that one text has whole is no accident.
        _, one, phrase = np.unique(texts[hits] << 32 | name, True, True)
        share = np.bincount(phrase, worth, len(one)) / names.worth[name[one]]
        length = matches["length"][hits[one]] - given[texts[hits[one]]]
        filled = (np.bincount(phrase, minlength=len(one)) / length.clip(min=1)).clip(max=1)
        phrases = np.zeros((5, size))
        is_near = source[one] <= Source.TEXT
        is_text = is_near | (source[one] == Source.LINKED)
        np.maximum.at(phrases[0], pair[one], share**3 * is_near)
        np.maximum.at(phrases[1], pair[one], share**3 * is_text)
        np.maximum.at(phrases[2], pair[one], share**3 * filled**2 * is_text)
        words, positions = np.bincount(phrase, minlength=len(one)), matches["position"][hits]
        low, high = positions[one], positions[one]
        np.minimum.at(low, phrase, positions)
        np.maximum.at(high, phrase, positions)
        in_a_row = (words > 1) & (high - low < words) & is_text
        np.maximum.at(phrases[3], pair[one], share**3 * in_a_row)
        has_rest = is_text & names.is_qualified[name[one]] & (given[texts[hits[one]]] > 0)
        np.maximum.at(phrases[4], pair[one], share**3 * has_rest)
        merit = share * _CREDIT[source[one]]
        order = np.lexsort((-merit, pair[one]))
        leading = hits[one[order[starts_a_run(pair[one][order])]]]

        merit = 1.5 * _CREDIT @ found - claimed + named - missing + phrases[1]
        cells = keys >> 32 << 32 | names.columns[name_of_pair]
        order = np.lexsort((-merit, cells))
        chosen = order[starts_a_run(cells[order])]
        self.rows, self.columns = cells[chosen] >> 32, cells[chosen] & 0xFFFFFFFF
        self.names = name_of_pair[chosen]
        self.found = found[:, chosen]
        """For each source, the worth of the words that it has."""
        self.claimed, self.named = claimed[chosen], named[chosen]
        self.hits = matches["word"][hits[best]], (strength * (source == Source.NAME))[best]
        """The words that count for any name, with their strength in the record's own name."""
        self._pair_of_hit, self._chosen, self._pairs = pair[best], chosen, size
        self.confirmed = echoed[chosen]
        """The worth of the record's own words that a neighbour's class has too."""
        self.missing = missing[chosen]
        """How many of the name's words the record lacks."""
        self.coverage = self.found.sum(axis=0) / self.claimed
        in_code = matches["is_code"][hits] & best & (source <= Source.CONTEXT)
        self.in_code = np.bincount(pair, in_code, size)[chosen] > 0
        """Whether an identifier bears the name out. It leaves out more than a label does."""
        is_own = self.found[: Source.CONTEXT].any(axis=0)
        least = np.where(self.in_code, _TELLING_IN_CODE, _TELLING * names.substance[self.names])
        self.are_telling = self.coverage >= np.where(is_own, least, _TELLING_NEARBY)
        """Whether the match is worth giving as a reason."""
        self.phrases = phrases[:, chosen]
        self.unexplained = (own[self.rows] - self.named).clip(min=0)
        """How many words of the record's name are the ontology's, and not this option's."""
        self.leading_texts = matches["text"][leading[chosen]]

    def highest_in_name(self, by_word: Numbers) -> Numbers:
        """The highest of these values among the words that the record's own name has."""
        (words, strengths), found = self.hits, np.zeros(self._pairs)
        np.maximum.at(found, self._pair_of_hit, by_word[words] * strengths)
        return found[self._chosen]

    def in_name(self, by_word: Numbers) -> Numbers:
        """The sum of these values over the words that the record's own name has."""
        words, strengths = self.hits
        return np.bincount(self._pair_of_hit, by_word[words] * strengths, self._pairs)[self._chosen]
