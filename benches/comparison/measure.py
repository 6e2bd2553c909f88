"""Running contestants in turn, and summing up their times."""
import dataclasses
import json
import pathlib
import re
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

BENCHES = pathlib.Path(__file__).resolve().parent.parent
WORKLOADS = BENCHES / 'workloads'
PROGRAMS = BENCHES / 'programs'

# A contestant that has used this many seconds is not run again: noise matters little to it.
ENOUGH_SECONDS = 2


@dataclasses.dataclass(frozen=True)
class Over:
    """A lower bound, which is all that a stopped run gives."""
    bound: float


# Seconds or a ratio, a bound on that, or why there is neither.
Result = float | Over | str
Trial = Callable[[], Result]
Command = Sequence[str | pathlib.Path]
Key = TypeVar('Key')

FAILED = 'failed'


def events(output: str, kind: str) -> list[dict[str, Any]]:
    return [event for event in map(json.loads, output.splitlines()) if event['event'] == kind]


def source(workload: str) -> str:
    return (WORKLOADS / f'{workload}.elf').read_text(encoding='utf-8')


def solutions(workload: str) -> int:
    """How many solutions `main` has, by the workload's `%query`."""
    [count] = re.findall(r'^%query (\d+)', source(workload), re.M)
    return int(count)


@dataclasses.dataclass(frozen=True)
class Bench:
    lfvm: pathlib.Path
    workloads: list[str]
    peers: list[str]
    signature: pathlib.Path | None
    repeat: int
    runs: int
    figure: Callable[[list[float]], float]
    timeout: float
    scratch: pathlib.Path

    def trial(self, command: Command, judge: Callable[[int, str, float], Result],
              stdin: str = '') -> Trial:
        """`judge` gets the exit code, the output and the wall time of each run."""
        def run() -> Result:
            start = time.perf_counter()
            try:
                done = subprocess.run(command, cwd=self.scratch, input=stdin, capture_output=True,
                                      text=True, errors='replace', timeout=self.timeout)
            except subprocess.TimeoutExpired:
                return Over(self.timeout)
            return judge(done.returncode, done.stdout, time.perf_counter() - start)
        return run

    def process(self, command: Command, is_right: Callable[[str], bool] = lambda _: True,
                stdin: str = '') -> Trial:
        """The wall time of a whole process, which must succeed with the right output."""
        def judge(code: int, output: str, seconds: float) -> Result:
            return seconds if code == 0 and is_right(output) else FAILED
        return self.trial(command, judge, stdin)

    def check(self, inputs: Command, *flags: str) -> Trial:
        """The wall time of `lfvm check`. A wrong tabled count is only a warning there."""
        def judge(code: int, output: str, seconds: float) -> Result:
            return FAILED if code or events(output, 'warning') else seconds
        return self.trial([self.lfvm, 'check', '--json', '--skip-meta', *flags, *inputs], judge)

    def search(self, inputs: Command, *flags: str) -> Trial:
        """The search time that lfvm reports for all the queries, whose counts must be right."""
        def judge(code: int, output: str, _: float) -> Result:
            return FAILED if code else float(sum(it['seconds'] for it in events(output, 'done')))
        return self.trial([self.lfvm, 'run', '--json', '--skip-meta', *flags, *inputs], judge)

    def measure(self, trials: Mapping[Key, Trial]) -> dict[Key, Result]:
        """Runs the trials in turn, so that a change in the machine's load falls on them all."""
        samples: dict[Key, list[float]] = {key: [] for key in trials}
        faults: dict[Key, Result] = {}
        for _ in range(self.runs):
            for key, trial in trials.items():
                if key not in faults and sum(samples[key]) < ENOUGH_SECONDS:
                    result = trial()
                    if isinstance(result, str):
                        faults[key] = result
                    elif isinstance(result, Over):
                        faults[key] = Over(self.figure([*samples[key], result.bound]))
                    else:
                        samples[key].append(result)
        return {key: faults.get(key) or self.figure(samples[key]) for key in trials}

    def workloads_with_main(self) -> dict[str, pathlib.Path]:
        """The `.cfg` of each chosen workload that is a depth-first search for `main`."""
        return {name: WORKLOADS / f'{name}.cfg' for name in self.workloads
                if '\nmain : type.' in source(name)}
