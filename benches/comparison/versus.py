"""lfvm against the other systems, as whole processes."""
import pathlib
import re
from collections.abc import Callable, Iterable

from . import peers, table
from .measure import WORKLOADS, Bench, Result, Trial, solutions, source

# Its time goes on loading and indexing, however often the search is repeated.
NOT_STEADY = 'facts'

SUMMARIES = ('Each summary is over the workloads in its column. A column with a run that did not '
             'finish has no mean.')


def cell(result: Result, own: Result) -> str:
    if isinstance(result, float) and isinstance(own, float):
        return f'{table.seconds(result)} ({table.ratio(result, own)})'
    return table.seconds(result)


def compare(bench: Bench, title: str, legend: str, workloads: Iterable[str],
            own: dict[str, Callable[[str], Trial]], others: list[peers.Peer]) -> None:
    """`own` has the columns that lfvm fills. Every ratio is to the first of them."""
    first, *rest = [*own, *(peer.title for peer in others)]
    ratios: dict[str, list[Result]] = {column: [] for column in rest}
    table.start(title, f'{legend} {SUMMARIES}', ['Workload', first, *rest])
    for workload in workloads:
        trials = {column: prepare(workload) for column, prepare in own.items()}
        trials |= {peer.title: peer.prepare(bench, workload)
                   for peer in others if peer.has_version(workload)}
        results = bench.measure(trials)
        base = results.pop(first)
        table.row([f'`{workload}`', table.seconds(base),
                   *(cell(results.get(column, ''), base) for column in rest)])
        for column, result in results.items():
            ratios[column].append(table.quotient(result, base))
    table.row(['**Geometric mean**', '', *map(table.mean, ratios.values())])
    table.row(['**Worst**', '', *map(table.least, ratios.values())])
    table.end()


def repeated(bench: Bench, workload: str) -> list[pathlib.Path]:
    """The workload's files, with its query changed to one that solves `main` again and again."""
    *shared, last = (WORKLOADS / f'{workload}.cfg').read_text().split()
    lines = [re.sub(r'^%query .*', '', source(workload), flags=re.M), 'repeated : type.',
             *(f'repeated_{turn} : repeated <- main.' for turn in range(bench.repeat)),
             f'%query {solutions(workload) * bench.repeat} * repeated.\n']
    (bench.scratch / last).write_text('\n'.join(lines), encoding='utf-8')
    return [*(WORKLOADS / name for name in shared), bench.scratch / last]


def steady_state(bench: Bench) -> None:
    def lfvm(*flags: str) -> Callable[[str], Trial]:
        return lambda workload: bench.check(repeated(bench, workload), *flags)

    compare(bench, 'Steady state',
            f'Seconds for a whole process that does the work {bench.repeat} times, and the ratio '
            "to lfvm's. The interpreter is lfvm with `--disable native`.",
            [name for name in bench.workloads_with_main() if name != NOT_STEADY],
            {'lfvm': lfvm(), 'Interpreter': lfvm('--disable', 'native')},
            peers.found(bench, peers.REPEATING))


def single_runs(bench: Bench) -> None:
    compare(bench, 'Peers',
            "Seconds for a whole process that does the work once, and the ratio to lfvm's.",
            bench.workloads,
            {'lfvm': lambda workload: bench.check([WORKLOADS / f'{workload}.cfg'])},
            peers.found(bench, peers.HIGHER_ORDER))
