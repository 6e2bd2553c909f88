"""Markdown tables, printed a row at a time."""
import math
import statistics
from collections.abc import Iterable

from .measure import Over, Result


def start(title: str, legend: str, columns: list[str]) -> None:
    print(f'## {title}\n\n{legend}\n')
    row(columns)
    print('|---' * len(columns) + '|')


def row(cells: Iterable[str]) -> None:
    print('|', ' | '.join(cells), '|', flush=True)


def end() -> None:
    print()


def seconds(result: Result) -> str:
    if isinstance(result, Over):
        return f'over {result.bound:.3g} s'
    return result if isinstance(result, str) else f'{result:#.3g}'.rstrip('.')


def times(factor: Result) -> str:
    if isinstance(factor, str):
        return factor
    if isinstance(factor, Over):
        # Rounded down, so that it stays a bound.
        scale = 1 if factor.bound >= 10 else 100
        return f'over {math.floor(factor.bound * scale) / scale:g}x'
    return f'{factor:.{0 if factor >= 100 else 1 if factor >= 10 else 2}f}x'


def quotient(result: Result, base: Result) -> Result:
    if isinstance(result, str):
        return result
    if isinstance(base, str | Over):
        return ''
    return Over(result.bound / base) if isinstance(result, Over) else result / base


def ratio(result: Result, base: Result) -> str:
    """A stopped run shows its seconds: they bound the whole process, and not its search."""
    return seconds(result) if isinstance(result, Over) else times(quotient(result, base))


def mean(factors: list[Result]) -> str:
    """Empty unless every run finished: to leave the slowest out would misstate the mean."""
    exact = [factor for factor in factors if isinstance(factor, float)]
    return times(statistics.geometric_mean(exact)) if exact and exact == factors else ''


def least(factors: list[Result]) -> str:
    """A bound if a stopped run may have the least factor, and empty if a run failed."""
    known = [factor for factor in factors if not isinstance(factor, str)]
    if not known or known != factors:
        return ''
    return times(min(known, key=lambda it: it.bound if isinstance(it, Over) else it))
