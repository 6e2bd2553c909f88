use lfvm_bytecode_format::{CodeSection, DefinitionUnit, Key, Nodes, Optimizations, Units};

use super::*;
use crate::kernel::check_constant;
use crate::lf::{ConstId, Fixity, NamePreference, Query, QueryKind, Store};
use crate::print::{Options, Printer};
use crate::source::Span;

fn read_whole(section: &[u8], sources: &Sources) -> Result<Signature, Malformed> {
    read_signature(section, sources, &Wanted::Everything)
}

fn sample() -> (Signature, Sources) {
    let mut signature = Signature::fixture("z : nat.");
    let (nat, moment) = (signature.id("nat"), signature.advance());
    signature.fixities.record(signature.id("s"), moment, Fixity::Prefix(300));
    let (existential, universal) = (vec![signature.names.intern("N")], Vec::new());
    signature.name_preferences.record(nat, moment, NamePreference { existential, universal });
    signature.deterministic.record(nat, moment, ());
    signature.tabled.record(nat, moment, ());
    let mut goal = signature.goal(&["N : nat", "V : vec ?0"], "eq ?0 two");
    goal.constraints.push((signature.parse("?0"), signature.parse("z")));
    let span = Span { end: 2, ..Span::default() };
    let query =
        Query { kind: QueryKind::Tabled, expected: None, tries: Some(u64::MAX), goal, span };
    signature.queries.push(query);
    signature.advance();
    let mut sources = Sources::default();
    sources.add("sample.elf".to_owned(), "λ : type.".to_owned());
    (signature, sources)
}

#[test]
fn a_program_survives_a_round_trip() {
    let (signature, sources) = sample();
    let sources = read_sources(&write_sources(&sources)).unwrap();
    assert_eq!((&*sources.files()[0].name, &*sources.files()[0].text), ("sample.elf", "λ : type."));
    let bytes = write_signature(&signature);
    let copy = read_whole(&bytes, &sources).unwrap();
    assert_eq!(copy.constants(), signature.constants());
    assert_eq!(copy.queries, signature.queries);
    assert_eq!(copy.lookup("z"), signature.lookup("z"));
    assert_eq!(write_signature(&copy), bytes);
}

/// Files written by any release must stay readable, so these bytes may never change.
#[test]
fn the_encoding_is_stable() {
    let parts: [&[u8]; 10] = [
        &[0, 5, 2, 1, b't', 1, b'c'],
        &[1, 7, 3, 0, 3, 0, 1, 0, 0],
        &[2, 19, 2, 0, 0, 0, 0, 0, 0, 0, 0, 2, 1, 1, 2, 0, 0, 1, 0, 2, 4],
        &[3, 6, 1, 1, 1, 2, 3, 9],
        &[4, 1, 0],
        &[5, 3, 1, 0, 3],
        &[6, 1, 0],
        &[7, 1, 0],
        &[8, 1, 4],
        &[9, 8, 1, 1, 0, 1, 3, 0, 0, 2],
    ];
    let signature = read_whole(&parts.concat(), &sample().1).unwrap();
    let mut store = Store::new(&signature);
    let mut printer = Printer::new(&mut store, signature.now, Options::default());
    assert_eq!(printer.declaration(ConstId(1)).unwrap(), "c : t -> t.");
    assert_eq!(signature.fixity(ConstId(1), signature.now), Some(Fixity::Prefix(9)));
    assert!(signature.is_deterministic(ConstId(0), signature.now));
    assert_eq!(signature.count_verdicts(crate::lf::Standing::Trusted), 1);
    let added = [10, 1, 0, 11, 1, 0, 64, 6, 1, 6, 2, 0, 1, 0, 65, 2, 0, 0];
    assert_eq!(write_signature(&signature), [&parts.concat()[..], &added].concat());
}

#[test]
fn only_an_optional_part_may_be_unknown() {
    let (signature, sources) = sample();
    for (tag, is_readable) in [(tag::NOW, false), (63, false), (100, true)] {
        let mut bytes = write_signature(&signature);
        write_part(&mut bytes, tag, |out| out.push(7));
        assert_eq!(read_whole(&bytes, &sources).is_ok(), is_readable);
    }
}

#[test]
fn terms_out_of_scope_are_refused() {
    let sources = sample().1;
    let is_refused = |it: &Signature| read_whole(&write_signature(it), &sources).is_err();
    assert!(is_refused(&Signature::fixture("c : vec ?0.")));
    assert!(is_refused(&Signature::fixture("c : z.")));
    let mut signature = sample().0;
    signature.queries[0].goal.variables.swap(0, 1);
    assert!(is_refused(&signature));
}

#[test]
fn terms_that_break_simple_types_are_refused() {
    let sources = sample().1;
    let fault = |it: &Signature| read_whole(&write_signature(it), &sources).err().map(|it| it.0);
    let fine = "c : {f:nat -> nat} {g:(nat -> nat) -> nat} eq (f (g ([x:nat] f x))) (f z).";
    assert_eq!(fault(&Signature::fixture(fine)), None);
    let ill_typed = Some("a term is ill typed".to_owned());
    for declaration in [
        "c : eq z.",
        "c : eq z (s z z).",
        "c : eq z nat.",
        "c : z -> nat.",
        "c : eq z ([x:nat] x).",
        "c : {f:nat -> nat} eq (f z) (f z z).",
        "c : {f:nat -> nat} {n:nat} eq (f z) (n z).",
        "c : nat -> nat = [x:nat] x x.",
        "c : nat -> nat = z.",
        "c : type = nat -> nat.  d : c.",
    ] {
        assert_eq!(fault(&Signature::fixture(declaration)), ill_typed, "{declaration}");
    }
    let mut signature = sample().0;
    signature.queries[0].goal.formula = signature.parse("eq (?0 z) z");
    assert_eq!(fault(&signature), ill_typed);
}

#[test]
fn a_definition_has_a_constant_at_its_head() {
    let signature = Signature::fixture("c : nat -> nat = [x:nat] x.");
    let fault = read_whole(&write_signature(&signature), &sample().1).unwrap_err();
    assert_eq!(fault.0, "a definition has a variable at its head");
}

#[test]
fn the_code_defines_only_defined_objects() {
    let signature = Signature::fixture("");
    for (name, is_defined) in [("two", true), ("double", false), ("z", false), ("nat", false)] {
        let (id, value) = (signature.id(name), Key::constant(signature.id("z").0).at(0));
        let (mut units, mut bytes) = (Units::new(Optimizations::ALL), Vec::new());
        units.definitions.push(DefinitionUnit { constant: id.0, value, nodes: Nodes::default() });
        CodeSection::write(&units, &mut bytes);
        let code = ShippedCode::new(CodeSection::read(&bytes).unwrap(), &signature);
        assert_eq!(code.definition(&signature, id).unwrap().is_ok(), is_defined, "{name}");
    }
}

#[test]
fn a_goal_has_only_what_it_reaches_read() {
    let (signature, sources) = sample();
    let declarations = |signature: &Signature| {
        let mut store = Store::new(signature);
        let mut printer = Printer::new(&mut store, signature.now, Options::default());
        ["cons", "s", "double", "lam", "refl"]
            .map(|it| printer.declaration(signature.id(it)).unwrap())
    };
    let wanted = Wanted::Goal("vec (double N)".into());
    let slice = read_signature(&write_signature(&signature), &sources, &wanted).unwrap();
    assert_eq!(declarations(&slice)[..3], declarations(&signature)[..3]);
    assert_eq!(declarations(&slice)[3..], ["lam : type.", "refl : type."]);
    assert!(slice.terms.count() < signature.terms.count());
}

#[test]
fn damaged_bytes_are_refused_or_safe_to_use() {
    let (signature, sources) = sample();
    let bytes = write_signature(&signature);
    let ways = [Wanted::Everything, Wanted::Queries, Wanted::Goal("vec two".into())];
    for (position, wanted) in (0..bytes.len()).flat_map(|it| ways.iter().map(move |way| (it, way)))
    {
        for flip in [1, 2, 4, 8, 128] {
            let mut damaged = bytes.clone();
            damaged[position] ^= flip;
            let Ok(signature) = read_signature(&damaged, &sources, wanted) else { continue };
            let mut store = Store::new(&signature);
            for id in (0..signature.constants().len() as u32).map(ConstId) {
                let options = Options { unfold: true, ..Options::default() };
                let text = Printer::new(&mut store, signature.now, options).declaration(id);
                let is_checked = check_constant(&signature, id).is_ok();
                assert!(text.is_ok() || !is_checked);
            }
        }
    }
}
