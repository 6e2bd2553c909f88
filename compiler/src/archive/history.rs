//! The encodings of a [`History`].

use std::collections::BTreeMap;
use std::hash::Hash;

use lfvm_bytecode_format::bytes::{Codec, Malformed, ensure};

use crate::lf::{ConstId, History, Moment};

/// Writes `[key moment fact]`, in the order recorded.
pub(super) fn write_log<T, K: Codec + Copy + Eq + Hash>(
    history: &History<T, K>,
    out: &mut Vec<u8>,
    mut write: impl FnMut(&T, &mut Vec<u8>),
) {
    (history.iter().len() as u64).write(out);
    for (key, moment, fact) in history.iter() {
        (key, moment).write(out);
        write(fact, out);
    }
}

/// Reads what [`write_log`] wrote, all of which must be from before `end`.
pub(super) fn read_log<T, K: Codec + Copy + Eq + Hash>(
    input: &mut &[u8],
    end: Moment,
    mut read: impl FnMut(K, &mut &[u8]) -> Result<T, Malformed>,
) -> Result<History<T, K>, Malformed> {
    let (mut history, mut last) = (History::default(), Moment::default());
    for _ in 0..u32::read(input)? {
        let (key, moment) = Codec::read(input)?;
        ensure((last..end).contains(&moment), "a directive is out of order")?;
        history.record(key, moment, read(key, input)?);
        last = moment;
    }
    Ok(history)
}

/// Writes `[const value]` in the order of the constants, with one value for all facts about each.
pub(super) fn write_table<T, V: Codec>(
    history: &History<T>,
    out: &mut Vec<u8>,
    value: impl Fn(&[(Moment, T)]) -> V,
) {
    let table: BTreeMap<_, _> = history.iter().map(|(id, ..)| (id, history.of(id))).collect();
    Vec::from_iter(table.into_iter().map(|(id, facts)| (id, value(facts)))).write(out);
}

/// Reads what [`write_table`] wrote, all of which must be from before `end`.
pub(super) fn read_table<T, V: Codec, F: IntoIterator<Item = (Moment, T)>>(
    input: &mut &[u8],
    end: Moment,
    facts: impl Fn(V) -> F,
) -> Result<History<T>, Malformed> {
    let table = Vec::<(ConstId, V)>::read(input)?;
    ensure(table.is_sorted_by(|a, b| a.0 < b.0), "a table is out of order")?;
    let entries =
        table.into_iter().flat_map(|(id, it)| facts(it).into_iter().map(move |it| (id, it)));
    let mut entries = Vec::from_iter(entries);
    entries.sort_by_key(|(_, (moment, _))| *moment);
    let mut history = History::default();
    for (id, (moment, fact)) in entries {
        ensure(moment < end, "a directive is out of order")?;
        history.record(id, moment, fact);
    }
    Ok(history)
}
