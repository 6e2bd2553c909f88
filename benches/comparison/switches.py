"""lfvm's bytecode interpreter against itself, with a flag changed."""
import re
import subprocess

from . import table
from .measure import FAILED, PROGRAMS, WORKLOADS, Bench, Command, Result, Trial, events

# The time to compile to native code would blur differences of a few per cent.
NATIVE = 'native'
INTERPRETED = f'with `--disable {NATIVE}` throughout'


def search(bench: Bench, inputs: Command, *disabled: str) -> Trial:
    return bench.search(inputs, '--disable', ','.join([NATIVE, *disabled]))


def optimization_names(bench: Bench) -> list[str]:
    usage = subprocess.run([bench.lfvm, 'run', '--help'], capture_output=True, text=True).stdout
    [values] = re.findall(r'--disable.*?\[possible values: (.*?)\]', usage, re.S)
    return [name for name in re.findall(r'[\w-]+', values) if name not in ('all', NATIVE)]


def optimizations(bench: Bench) -> None:
    names = optimization_names(bench)
    ratios: dict[str, list[Result]] = {name: [] for name in names}
    table.start('Optimizations', f'Seconds of search, {INTERPRETED}: with every other optimization '
                'on, and the ratio to that with one off. A column with a run that did not finish '
                'has no mean.', ['Workload', 'All on', *(f'`{name}`' for name in names)])
    for workload, config in bench.workloads_with_main().items():
        trials = {name: search(bench, [config], name) for name in names}
        results = bench.measure({'': search(bench, [config]), **trials})
        base = results.pop('')
        table.row([f'`{workload}`', table.seconds(base),
                   *(table.ratio(result, base) for result in results.values())])
        for name, result in results.items():
            ratios[name].append(table.quotient(result, base))
    table.row(['**Geometric mean**', '', *map(table.mean, ratios.values())])
    table.end()


def linearization(bench: Bench) -> None:
    columns = {'`linearize` off': 'linearize', '`first-occurrence` off': 'first-occurrence',
               'Both off': 'linearize,first-occurrence'}
    table.start('First occurrence and head linearization', f'Seconds of search, {INTERPRETED}: '
                'with both on, and the ratios to that.', ['Workload', 'Both on', *columns])
    inputs = {name: [WORKLOADS / 'nat.elf', PROGRAMS / f'{name}.elf']
              for name in ['tableau', 'environment']}
    inputs |= {name: [config] for name, config in bench.workloads_with_main().items()}
    for name, files in inputs.items():
        trials = {title: search(bench, files, off) for title, off in columns.items()}
        results = bench.measure({'': search(bench, files), **trials})
        base = results.pop('')
        table.row([f'`{name}`', table.seconds(base),
                   *(table.ratio(result, base) for result in results.values())])
    table.end()


def proofs(bench: Bench) -> None:
    def judge(code: int, output: str, _: float) -> Result:
        done = events(output, 'done')
        messages = [error['message'] for error in events(output, 'error')]
        is_exhausted = code == 1 and done and all('has no solution' in it for it in messages)
        return float(done[0]['seconds']) if is_exhausted else FAILED

    table.start('Proof terms', f'Seconds to find every solution, {INTERPRETED}. Each is then '
                'rejected, so that no proof is read back or printed.',
                ['Workload', 'Not recorded', 'Recorded', 'Ratio'])
    for workload, config in bench.workloads_with_main().items():
        command = [str(bench.lfvm), 'query', '--json', '--skip-meta', '--disable', NATIVE,
                   'exhaust', str(config), str(PROGRAMS / 'exhaust.elf')]
        plain, recorded = bench.measure({False: bench.trial(command, judge),
                                         True: bench.trial([*command, '--proofs'], judge)}).values()
        table.row([f'`{workload}`', table.seconds(plain), table.seconds(recorded),
                   table.ratio(recorded, plain)])
    table.end()
