"""The other systems: how each is found, and how it builds and runs a workload."""
import dataclasses
import os
import re
import shutil
import subprocess
from collections.abc import Callable

from .measure import FAILED, WORKLOADS, Bench, Command, Trial, solutions

VERSIONS = WORKLOADS / 'peers'


@dataclasses.dataclass(frozen=True)
class Peer:
    title: str
    program: str
    # The extension of its version of a workload in `peers/`; `None` if it reads LF.
    extension: str | None
    prepare: Callable[[Bench, str], Trial]

    def has_version(self, workload: str) -> bool:
        return not self.extension or (VERSIONS / f'{module(workload)}.{self.extension}').exists()


def module(workload: str) -> str:
    return workload.replace('-', '_')


def counted(bench: Bench, workload: str, command: Command, *builds: Command,
            repeat: int = 1) -> Trial:
    """A peer's version prints a dot for each solution, and must find as many as `%query` says."""
    for source in VERSIONS.glob(f'{module(workload)}.*'):
        shutil.copy(source, bench.scratch)
    for build in builds:
        if subprocess.run(build, cwd=bench.scratch, capture_output=True).returncode:
            return lambda: FAILED
    expected = solutions(workload) * repeat
    return bench.process(
        command, lambda output: sum(map(len, re.findall(r'^\.+', output, re.M))) == expected)


def elpi(bench: Bench, workload: str) -> Trial:
    return counted(bench, workload, ['elpi', '-no-tc', '-test', f'{module(workload)}.elpi'])


def teyjus(bench: Bench, workload: str) -> Trial:
    name = module(workload)
    run = ['tjsim', '-b', '-m', '1', '-q', '-k', '250000', '-s', 'main.', name]
    return counted(bench, workload, run, ['tjcc', name], ['tjlink', name])


def prolog_goal(bench: Bench) -> str:
    return f'forall(between(1, {bench.repeat}, _), main)'


def swi(bench: Bench, workload: str) -> Trial:
    run = ['swipl', '-O', '-q', '-g', prolog_goal(bench), '-t', 'halt', f'{module(workload)}.pl']
    return counted(bench, workload, run, repeat=bench.repeat)


def gprolog(bench: Bench, workload: str) -> Trial:
    (bench.scratch / 'start.pl').write_text(f':- initialization(({prolog_goal(bench)}, halt)).\n')
    build = ['gplc', '--no-top-level', '--global-size', '1000000', '--local-size', '200000',
             '--trail-size', '200000', '-o', 'gprolog', f'{module(workload)}.pl', 'start.pl']
    return counted(bench, workload, [bench.scratch / 'gprolog'], build, repeat=bench.repeat)


def ocaml(bench: Bench, workload: str) -> Trial:
    name = module(workload)
    shutil.copy(VERSIONS / 'nat.ml', bench.scratch)
    (bench.scratch / 'start.ml').write_text(
        f'let () = for _ = 1 to {bench.repeat} do {name.capitalize()}.main () done\n')
    build = ['ocamlopt', '-o', 'ocaml', 'nat.ml', f'{name}.ml', 'start.ml']
    return counted(bench, workload, [bench.scratch / 'ocaml'], build, repeat=bench.repeat)


def twelf(bench: Bench, workload: str) -> Trial:
    script = f'set chatter 0\nmake {WORKLOADS / workload}.cfg\nOS.exit\n'
    return bench.process([TWELF], lambda output: output.count('%% OK %%') == 3, script)


TWELF = os.environ.get('TWELF_SERVER', 'twelf-server')

# These do a workload's work once.
HIGHER_ORDER = {
    'elpi': Peer('Elpi', 'elpi', 'elpi', elpi),
    'teyjus': Peer('Teyjus', 'tjsim', 'mod', teyjus),
    'twelf': Peer('Twelf', TWELF, None, twelf),
}
# These are quick enough to do it `--repeat` times.
REPEATING = {
    'ocaml': Peer('OCaml', 'ocamlopt', 'ml', ocaml),
    'gprolog': Peer('GNU Prolog', 'gplc', 'pl', gprolog),
    'swi': Peer('SWI-Prolog', 'swipl', 'pl', swi),
}
NAMES = [*REPEATING, *HIGHER_ORDER]


def found(bench: Bench, group: dict[str, Peer]) -> list[Peer]:
    """The chosen peers of a group that are installed."""
    return [peer for name, peer in group.items()
            if name in bench.peers and shutil.which(peer.program)]
