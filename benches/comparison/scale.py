"""lfvm on large inputs: growth, loading and memory."""
import os
import pathlib
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator

from . import table
from .measure import FAILED, PROGRAMS, WORKLOADS, Bench, events

NAT = WORKLOADS / 'nat.elf'
LOOP_STEPS = 10**9


def write(path: pathlib.Path, lines: Iterable[str]) -> pathlib.Path:
    with path.open('w') as file:
        file.writelines(f'{line}\n' for line in lines)
    return path


def sized(program: str) -> Callable[[int], Iterator[str]]:
    """A program of `programs/`, with a query that passes 10^exponent to its `main`."""
    def lines(exponent: int) -> Iterator[str]:
        yield (PROGRAMS / f'{program}.elf').read_text()
        premises = ''.join(f' <- times n10 N{power} N{power + 1}' for power in range(1, exponent))
        yield 'start : type.'
        yield f'start_ : start <- plus z n10 N1{premises} <- rounds n10 <- main N{exponent}.'
        yield '%query 10 * start.'
    return lines


def facts(exponent: int) -> Iterator[str]:
    """Looks each fact up by its second argument."""
    count = 10**exponent
    yield 'node : type.'
    yield from (f'v{index} : node.' for index in range(count))
    yield 'edge : node -> node -> type.'
    yield from (f'e{index} : edge v{index} v{(index * 7919 + 1) % count}.'
                for index in range(count))
    yield 'never : type.  start : type.'
    yield 'start_ : start <- rounds n10 <- edge B C <- edge A B <- edge A C <- never.'
    yield '%query 0 * start.'


def growth(bench: Bench) -> None:
    problems = {
        'Append of n elements': (sized('append'), 5),
        'n evaluations of a closed value of size n': (sized('closed-value'), 4),
        'n lookups among n facts': (facts, 4),
        'Type inference under n binders and n assumptions': (sized('binders'), 3),
    }
    table.start('Growth', 'Seconds of search for ten rounds. Each algorithm is linear in n.',
                ['Problem', 'n', 'At n', 'At 10n', 'Ratio'])
    for title, (generate, exponent) in problems.items():
        small, large = bench.measure({
            power: bench.search([NAT, write(bench.scratch / f'{power}.elf', generate(power))])
            for power in [exponent, exponent + 1]}).values()
        table.row([title, f'{10**exponent:,}', table.seconds(small), table.seconds(large),
                   table.ratio(large, small)])
    table.end()


def load(bench: Bench) -> None:
    """The goal is a family with one fact, added after the signature."""
    names = ['typed-miniml', 'preservation', 'normalize', 'interpreter']
    # Each copy shadows the one before.
    copies = (path.read_text() for _ in range(100) for name in names
              for path in [NAT, WORKLOADS / f'{name}.elf'])
    signature = bench.signature or write(bench.scratch / 'generated.elf', copies)
    sources = [signature, write(bench.scratch / 'goal.elf', ['trivial : type.', '- : trivial.'])]
    compiled = bench.scratch / 'signature.lfo'
    built = subprocess.run(
        [bench.lfvm, 'compile', '--json', '--skip-meta', *sources, '-o', compiled],
        capture_output=True, text=True)
    if built.returncode:
        sys.exit(f'cannot compile `{signature}`: {events(built.stdout, "error")[0]["message"]}')
    checked, unchecked, quick = bench.measure({
        'checked': bench.process([bench.lfvm, 'query', 'trivial', *sources]),
        'unchecked': bench.process([bench.lfvm, 'query', '--skip-meta', 'trivial', *sources]),
        'compiled': bench.process([bench.lfvm, 'query', 'trivial', compiled])}).values()
    table.start('Loading', 'Seconds for `lfvm query` to answer a trivial goal.',
                ['Signature', 'Constants', 'Compiled', 'From source', 'With `--skip-meta`'])
    slower = [f'{table.seconds(it)} ({table.ratio(it, quick)})' for it in (checked, unchecked)]
    table.row([f'`{signature.name}`', f'{events(built.stdout, "summary")[0]["constants"]:,}',
               table.seconds(quick), *slower])
    table.end()


def memory(bench: Bench) -> None:
    command = [str(bench.lfvm), 'query', '--json', '--max-steps', str(LOOP_STEPS), 'count end',
               str(PROGRAMS / 'counter.elf')]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        done = events(process.stdout.read(), 'done')
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss * (1 if sys.platform == 'darwin' else 1024) / 1e6
    table.start('Memory', 'A deterministic loop. The peak is an upper bound: the system counts the '
                'memory of this script until lfvm starts.',
                ['Steps', 'Seconds', 'Peak resident MB'])
    if done and done[0]['steps'] >= LOOP_STEPS:
        table.row([f'{LOOP_STEPS:,}', table.seconds(done[0]['seconds']), f'{megabytes:.0f}'])
    else:
        table.row([f'{LOOP_STEPS:,}', FAILED, ''])
    table.end()
