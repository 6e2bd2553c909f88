//! The memory that a search may take when no limit is set.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

const MOST_BYTES: u64 = 2 << 30;

/// The least of 2 GiB, half the memory of the machine or the container, and a quarter of the
/// address space or the data segment, since the machine's arrays reserve more than they touch. Only
/// Linux tells the last four.
pub(crate) fn default_limit() -> u64 {
    static LIMIT: LazyLock<u64> = LazyLock::new(|| limit_from(&|it| fs::read_to_string(it).ok()));
    *LIMIT
}

fn limit_from(read: &dyn Fn(&Path) -> Option<String>) -> u64 {
    let number = |file: &Path, label: &str| -> Option<u64> {
        read(file)?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let physical = number(Path::new("/proc/meminfo"), "MemTotal:").map(|kibibytes| kibibytes << 10);
    let reservable = ["Max address space", "Max data size"]
        .into_iter()
        .filter_map(|label| number(Path::new("/proc/self/limits"), label));
    let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let contained = groups.lines().filter_map(memory_group).flat_map(|(mount, group, file)| {
        let limit = move |group: &Path| number(&Path::new(mount).join(group).join(file), "");
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit)
    });
    let halves = contained.chain(physical).map(|bytes| bytes / 2);
    halves.chain(reservable.map(|bytes| bytes / 4)).fold(MOST_BYTES, u64::min)
}

/// For a line of `/proc/self/cgroup`: where its hierarchy is mounted, the group, and the file that
/// has a group's limit.
fn memory_group(line: &str) -> Option<(&'static str, &str, &'static str)> {
    match line.split_once(':')?.1.split_once(':')? {
        ("", group) => Some(("/sys/fs/cgroup", group, "memory.max")),
        ("memory", group) => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    }
}

/// The note for a search that has reached a limit of so many bytes.
pub(crate) fn advice(limit: u64) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    let fits = |&(shift, _): &(u32, _)| limit >> shift >= 10 || limit.trailing_zeros() >= shift;
    let (shift, unit) = units.into_iter().find(fits).unwrap_or((0, "bytes"));
    format!("the limit is {} {unit}; `--max-memory SIZE` sets it, up to 16 GiB", limit >> shift)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(files: &[(&str, &str)]) -> u64 {
        limit_from(&|path| files.iter().find(|it| Path::new(it.0) == path).map(|it| it.1.into()))
    }

    #[test]
    fn the_tightest_bound_decides() {
        assert_eq!(limit_with(&[]), 2 << 30);
        assert_eq!(limit_with(&[("/proc/meminfo", "MemTotal:  2048 kB\n")]), 1 << 20);
        assert_eq!(limit_with(&[("/proc/self/limits", "Max address space 400 800 bytes")]), 100);
        let limits =
            "Max data size 200 unlimited bytes\nMax address space unlimited unlimited bytes";
        assert_eq!(limit_with(&[("/proc/self/limits", limits)]), 50);
        let nested = [
            ("/proc/self/cgroup", "1:cpu:/\n0::/a/b\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/memory.max", "600\n"),
        ];
        assert_eq!(limit_with(&nested), 300);
    }
}
