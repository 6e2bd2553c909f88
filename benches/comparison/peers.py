"""lfvm against the other systems, as whole processes."""
import dataclasses
import os
import re
import shutil
import statistics
import subprocess
from collections.abc import Callable

from . import table
from .measure import FAILED, WORKLOADS, Bench, Command, Result, Trial


@dataclasses.dataclass(frozen=True)
class Peer:
    title: str
    program: str
    # The extension of its version of a workload in `peers/`; `None` if it reads LF.
    extension: str | None
    prepare: Callable[[Bench, str], Trial]


def module(workload: str) -> str:
    return workload.replace('-', '_')


def counted(bench: Bench, workload: str, command: Command, *builds: Command) -> Trial:
    """A peer's version prints a dot for each solution, and must find as many as `%query` says."""
    for source in (WORKLOADS / 'peers').glob(f'{module(workload)}.*'):
        shutil.copy(source, bench.scratch)
    # GNU Prolog's compiler needs more than its default heap for thousands of facts.
    environment = {**os.environ, 'GLOBALSZ': '500000'}
    for build in builds:
        built = subprocess.run(build, cwd=bench.scratch, capture_output=True, env=environment)
        if built.returncode:
            return lambda: FAILED
    [expected] = re.findall(r'^%query (\d+)', (WORKLOADS / f'{workload}.elf').read_text(), re.M)
    return bench.process(
        command, lambda output: sum(map(len, re.findall(r'^\.+', output, re.M))) == int(expected))


def elpi(bench: Bench, workload: str) -> Trial:
    return counted(bench, workload, ['elpi', '-no-tc', '-test', f'{module(workload)}.elpi'])


def teyjus(bench: Bench, workload: str) -> Trial:
    name = module(workload)
    run = ['tjsim', '-b', '-m', '1', '-q', '-k', '250000', '-s', 'main.', name]
    return counted(bench, workload, run, ['tjcc', name], ['tjlink', name])


def swi(bench: Bench, workload: str) -> Trial:
    run = ['swipl', '-O', '-q', '-g', 'main', '-t', 'halt', f'{module(workload)}.pl']
    return counted(bench, workload, run)


def gprolog(bench: Bench, workload: str) -> Trial:
    (bench.scratch / 'start.pl').write_text(':- initialization((main, halt)).\n')
    build = ['gplc', '--no-top-level', '--global-size', '1000000', '--local-size', '200000',
             '--trail-size', '200000', '-o', 'native', f'{module(workload)}.pl', 'start.pl']
    return counted(bench, workload, [bench.scratch / 'native'], build)


def twelf(bench: Bench, workload: str) -> Trial:
    script = f'set chatter 0\nmake {WORKLOADS / workload}.cfg\nOS.exit\n'
    return bench.process([TWELF], lambda output: output.count('%% OK %%') == 3, script)


TWELF = os.environ.get('TWELF_SERVER', 'twelf-server')

PEERS = {
    'elpi': Peer('Elpi', 'elpi', 'elpi', elpi),
    'teyjus': Peer('Teyjus', 'tjsim', 'mod', teyjus),
    'swi': Peer('SWI-Prolog', 'swipl', 'pl', swi),
    'gprolog': Peer('GNU Prolog', 'gplc', 'pl', gprolog),
    'twelf': Peer('Twelf', TWELF, None, twelf),
}


def has_version(peer: Peer, workload: str) -> bool:
    return not peer.extension or (
        WORKLOADS / 'peers' / f'{module(workload)}.{peer.extension}').exists()


def cell(result: Result, own: Result) -> str:
    if isinstance(result, str) or isinstance(own, str):
        return table.seconds(result)
    return f'{table.seconds(result)} ({table.times(result / own)})'


def compare(bench: Bench) -> None:
    peers = [PEERS[name] for name in bench.peers if shutil.which(PEERS[name].program)]
    ratios: dict[str, list[float]] = {peer.title: [] for peer in peers}
    table.start('Peers', "Seconds for the whole process, and the ratio to lfvm's. The means leave "
                'out the runs that did not finish.', ['Workload', 'lfvm', *ratios])
    for workload in bench.workloads:
        trials = {'lfvm': bench.check([WORKLOADS / f'{workload}.cfg'])}
        trials |= {it.title: it.prepare(bench, workload)
                   for it in peers if has_version(it, workload)}
        results = bench.measure(trials)
        own = results.pop('lfvm')
        table.row([f'`{workload}`', table.seconds(own),
                   *(cell(results.get(title, ''), own) for title in ratios)])
        for title, result in results.items():
            if isinstance(result, float) and isinstance(own, float):
                ratios[title].append(result / own)
    summaries: dict[str, Callable[[list[float]], float]] = {
        'Geometric mean': statistics.geometric_mean, 'Worst': min}
    for title, summary in summaries.items():
        cells = (table.times(summary(it)) if it else '' for it in ratios.values())
        table.row([f'**{title}**', '', *cells])
    table.end()
