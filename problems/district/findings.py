"""What reading a district's tables turns up: faults, which stop the study, and notices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from moodesign import InputError
from moodesign.authoring import Fault, suggest
from moodesign.problems.district.columns import CARRIER_WORDS
from moodesign.problems.district.district import CARRIERS

MOST_SUGGESTIONS = 30  # each searches all known names


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def fault(self, where: str, what: str, cure: str = "") -> None:
        self.faults.append(Fault(where, what, cure))

    def stop_on_faults(self) -> None:
        if self.faults:
            raise InputError(list(dict.fromkeys(self.faults)), "the district")

    def look_up(self, where: str, thing: str, name: str, known: Mapping[str, int]) -> int | None:
        if name not in known:
            cure = suggest(name, known) if len(self.faults) < MOST_SUGGESTIONS else ""
            self.fault(where, f'there is no {thing} "{name}".', cure)
        return known.get(name)

    def word(self, where: str, column: str, text: str, words: Mapping[str, Sequence[str]]) -> str | None:
        for word, others in words.items():
            if text.lower() in (word, *others):
                return word
        self.fault(where, f'{column} is "{text}".', suggest(text, words))
        return None

    def carrier(self, where: str, text: str) -> int | None:
        word = self.word(where, "carrier", text, CARRIER_WORDS)
        return CARRIERS.index(word) if word else None


def some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
