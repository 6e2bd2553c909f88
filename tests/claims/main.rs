//! No claim that lfvm accepts about a random signature is refuted by brute force.
//!
//! `LFVM_SEEDS=0..100000 cargo test --profile quick --test claims -- --nocapture` tries more of
//! them. The run goes on past a false claim, and ends with the totals.

mod arithmetic;
mod development;
mod generate;
mod lf;
mod oracle;
mod signature;
mod source;
mod tally;
#[allow(dead_code, reason = "only its terms are used here")]
#[path = "../agreement/term.rs"]
mod term;
#[path = "../agreement/unify.rs"]
mod unify;

use std::ops::Range;
use std::panic;

use development::Development;
use oracle::{Fault, Oracle};
use tally::Tally;

const SEEDS: Range<u64> = 0..200;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("LFVM_SEEDS") else { return SEEDS };
    let bounds =
        range.split_once("..").and_then(|(from, to)| from.parse().ok().zip(to.parse().ok()));
    let (from, to) = bounds.expect("LFVM_SEEDS is a range such as 0..1000");
    from..to
}

/// Prints the least part of the development in which the directive is still accepted and false.
fn report(seed: u64, development: &Development, directive: &str) {
    let refutation = |development: &Development| {
        let position = development.accepted.iter().position(|it| it.text == directive)?;
        let mut oracle = Oracle::new(development);
        development.accepted[position]
            .claims()
            .iter()
            .find_map(|it| oracle.test(position, it).err())
    };
    let shrunk = Development::of(development.offered.clone()).shrunk(|it| refutation(it).is_some());
    let witness = refutation(&shrunk).expect("lfvm accepts the same declarations each time");
    println!("% seed {seed}: false claim `{directive}`\n% {witness}\n{}", shrunk.text());
}

/// Stops at the first false claim, since those after it may rest on it.
fn examine(seed: u64, tally: &mut Tally) {
    let development = generate::develop(seed, Development::default());
    let mut oracle = Oracle::new(&development);
    for (position, declaration) in development.accepted.iter().enumerate() {
        for claim in declaration.claims() {
            let verdict = oracle.test(position, claim);
            tally.record(&claim.1, &verdict);
            if verdict.is_err() {
                return report(seed, &development, &declaration.text);
            }
        }
    }
}

#[test]
fn no_accepted_claim_is_refuted() {
    let mut tally = Tally::default();
    for seed in seeds() {
        tally.seeds += 1;
        if panic::catch_unwind(panic::AssertUnwindSafe(|| examine(seed, &mut tally))).is_err() {
            println!("% seed {seed}: panic\n");
            tally.panics += 1;
        }
    }
    println!("{tally}");
    tally.assert_sound();
    tally.assert_not_vacuous();
}

#[test]
fn every_kind_of_fault_is_found_when_nothing_is_checked() {
    let mut unseen = vec![
        ("%mode", Fault::InputNotGround),
        ("%mode", Fault::OutputNotGround),
        ("%worlds", Fault::OutsideWorld),
        ("%terminates", Fault::Loop),
        ("%reduces", Fault::NotReduced),
        ("%unique", Fault::TwoOutputs),
        ("%covers", Fault::NoHeadMatches),
        ("%total", Fault::NoDerivation),
    ];
    for seed in SEEDS {
        let development = generate::develop(seed, Development::unchecked());
        let mut oracle = Oracle::new(&development);
        for (position, declaration) in development.accepted.iter().enumerate() {
            for claim in declaration.claims() {
                let directive = claim.1.directive();
                if unseen.iter().any(|it| it.0 == directive)
                    && let Err(witness) = oracle.test(position, claim)
                {
                    unseen.retain(|&it| it != (directive, witness.fault));
                }
            }
        }
    }
    assert_eq!(unseen, []);
}
