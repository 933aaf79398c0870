"""What a page is made of: sections of figures and tables, each drawn from named result tables."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import pandas as pd

from ._folder import SCHEMAS, Folder


@dataclass(frozen=True)
class Figure:
    """A drawing, and a caption computed from its data."""

    title: str
    svg: bytes
    caption: str


@dataclass(frozen=True)
class Table:
    """A table to show and to download. A folded one starts closed."""

    title: str
    frame: pd.DataFrame
    folded: bool = False


Blocks = Iterable[Figure | Table]


@dataclass
class Section:
    """A filled topic. `missing` is the command that would supply its absent results."""

    title: str
    text: str
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    missing: str = ""


@dataclass(frozen=True)
class Topic:
    """A heading, a paragraph, and a function of the tables it needs and then those it can use."""

    title: str
    text: str
    draw: Callable[..., Blocks]
    needs: str
    uses: tuple[str, ...] = ()

    def fill(self, results: Folder, baseline: Folder | None = None) -> Section:
        """Draw the topic. Given a baseline, its table is the function's second argument."""
        section = Section(self.title, self.text)
        needed = [folder.table(self.needs) for folder in (results, baseline) if folder]
        if any(frame is None for frame in needed):
            section.missing = f"sylvref {SCHEMAS[self.needs].command}"
            return section
        for block in self.draw(*needed, *map(results.table, self.uses)):
            if isinstance(block, Figure):
                section.figures.append(block)
            else:
                section.tables.append(block)
        section.sources = [
            part for name in (self.needs, *self.uses) for part in results.parts(name)
        ]
        return section


def worst(values: pd.Series) -> float:
    """The largest value, where NaN counts as infinite: it must never look like a pass."""
    return float(values.fillna(float("inf")).max())
