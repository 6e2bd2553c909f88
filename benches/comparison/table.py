"""Markdown tables, printed a row at a time."""
from collections.abc import Iterable

from .measure import Result


def start(title: str, legend: str, columns: list[str]) -> None:
    print(f'## {title}\n\n{legend}\n')
    row(columns)
    print('|---' * len(columns) + '|')


def row(cells: Iterable[str]) -> None:
    print('|', ' | '.join(cells), '|', flush=True)


def end() -> None:
    print()


def seconds(result: Result) -> str:
    return result if isinstance(result, str) else f'{result:#.3g}'.rstrip('.')


def times(factor: float) -> str:
    return f'{factor:.{0 if factor >= 100 else 1 if factor >= 10 else 2}f}x'


def ratio(result: Result, base: Result) -> str:
    if isinstance(result, str):
        return result
    return '' if isinstance(base, str) else times(result / base)
