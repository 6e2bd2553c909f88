//! The code section of a `.lfo`: three directories, then the units, each of which is decoded alone.

use std::ops::Range;

use crate::bytes::{Codec, Malformed, ensure};
use crate::{DefinitionUnit, FamilyId, FamilyUnit, GoalUnit, Optimizations, Units};

/// What a directory tells of a family's unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FamilyEntry {
    pub family: FamilyId,
    pub clause_count: u32,
}
crate::struct_codec!(FamilyEntry { family, clause_count });

/// Each entry, with where the bytes of its unit are.
type Directory<T> = Vec<(T, Range<usize>)>;

/// The units that it gives are decoded, and yet to be [verified](crate::verify).
#[derive(Debug)]
pub struct CodeSection {
    pub optimizations: Optimizations,
    families: Directory<FamilyEntry>,
    /// By constant.
    definitions: Directory<u32>,
    /// By number.
    queries: Directory<u32>,
    units: Box<[u8]>,
}

impl CodeSection {
    pub fn write(units: &Units, out: &mut Vec<u8>) {
        let mut encoded = Vec::new();
        let families = units.families.iter().map(|unit| {
            let clause_count = unit.code.clauses.len() as u32;
            (FamilyEntry { family: unit.family.id, clause_count }, unit)
        });
        let definitions = units.definitions.iter().map(|unit| (unit.constant, unit));
        units.optimizations.write(out);
        write_directory(families, &mut encoded, out);
        write_directory(definitions, &mut encoded, out);
        write_directory((0_u32..).zip(&units.queries), &mut encoded, out);
        out.append(&mut encoded);
    }

    /// Reads the directories, and no unit.
    pub fn read(mut input: &[u8]) -> Result<Self, Malformed> {
        let (optimizations, mut end) = (Codec::read(&mut input)?, 0);
        let families = read_directory(&mut input, &mut end, |it: &FamilyEntry| it.family.0)?;
        let definitions = read_directory(&mut input, &mut end, |&constant| constant)?;
        let queries = read_directory(&mut input, &mut end, |&number| number)?;
        ensure(end == input.len(), "the units do not fill the code section")?;
        Ok(Self { optimizations, families, definitions, queries, units: input.into() })
    }

    pub fn families(&self) -> impl Iterator<Item = FamilyEntry> {
        self.families.iter().map(|entry| entry.0)
    }

    pub fn query_count(&self) -> usize {
        self.queries.len()
    }

    /// How many clauses the family's unit has, if there is one.
    pub fn clause_count(&self, family: FamilyId) -> Option<usize> {
        Some(self.family_entry(family)?.0.clause_count as usize)
    }

    pub fn family(&self, family: FamilyId) -> Option<Result<FamilyUnit, Malformed>> {
        Some(self.decode(&self.family_entry(family)?.1))
    }

    pub fn definition(&self, constant: u32) -> Option<Result<DefinitionUnit, Malformed>> {
        let found = self.definitions.binary_search_by_key(&constant, |entry| entry.0);
        Some(self.decode(&self.definitions[found.ok()?].1))
    }

    pub fn query(&self, number: usize) -> Option<Result<GoalUnit, Malformed>> {
        Some(self.decode(&self.queries.get(number)?.1))
    }

    fn family_entry(&self, family: FamilyId) -> Option<&(FamilyEntry, Range<usize>)> {
        let found = self.families.binary_search_by_key(&family.0, |entry| entry.0.family.0);
        Some(&self.families[found.ok()?])
    }

    fn decode<U: Codec>(&self, place: &Range<usize>) -> Result<U, Malformed> {
        let mut input = &self.units[place.clone()];
        let unit = U::read(&mut input)?;
        ensure(input.is_empty(), "a unit has bytes left over").map(|()| unit)
    }
}

/// Appends the units to `encoded`, and their entries and lengths to `out`.
fn write_directory<'u, T: Codec, U: Codec + 'u>(
    units: impl Iterator<Item = (T, &'u U)>,
    encoded: &mut Vec<u8>,
    out: &mut Vec<u8>,
) {
    let measured = units.map(|(entry, unit)| {
        let start = encoded.len();
        unit.write(encoded);
        (entry, (encoded.len() - start) as u64)
    });
    Vec::from_iter(measured).write(out);
}

/// Its units start at `end`, which moves past them.
fn read_directory<T: Codec>(
    input: &mut &[u8],
    end: &mut usize,
    id: impl Fn(&T) -> u32,
) -> Result<Directory<T>, Malformed> {
    let entries = Vec::<(T, u32)>::read(input)?;
    ensure(entries.is_sorted_by(|a, b| id(&a.0) < id(&b.0)), "the units are out of order")?;
    let place = |(entry, length)| {
        let start = std::mem::replace(end, end.saturating_add(length as usize));
        (entry, start..*end)
    };
    Ok(entries.into_iter().map(place).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Code;

    #[test]
    fn a_damaged_unit_spoils_no_other() {
        let mut units = Units::new(Optimizations::ALL);
        units.queries.extend([1, 2].map(|start| GoalUnit { start, code: Code::default() }));
        let mut bytes = Vec::new();
        CodeSection::write(&units, &mut bytes);
        assert!(CodeSection::read(&bytes[..bytes.len() - 1]).is_err());
        *bytes.last_mut().unwrap() = 0xff;
        let section = CodeSection::read(&bytes).unwrap();
        assert_eq!(section.query(0), Some(Ok(units.queries[0].clone())));
        assert!(section.query(1).unwrap().is_err() && section.query(2).is_none());
    }
}
