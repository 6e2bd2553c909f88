//! Random programs get the same answers, in the same order, from a plain reference solver and from
//! lfvm in every configuration.
//!
//! `LFVM_SEEDS=0..10000 cargo test --profile quick --test agreement` tries more of them.

mod canonical;
#[path = "../common/configurations.rs"]
mod configurations;
mod generate;
mod reference;
#[path = "../common/seeds.rs"]
mod seeds;
mod source;
mod tangle;
mod term;
mod unify;

use std::collections::BTreeMap;
use std::fs;
use std::ops::{ControlFlow, Range};

use lfvm::{ErrorKind, LoadOptions, Program, SearchOptions};

use seeds::seeds;
use term::{Case, Formula, Statement};

const SEEDS: Range<u64> = 0..12;
/// Systems of equations are small, so each seed stands for several.
const SYSTEMS: u64 = 8;
const MAX_ANSWERS: usize = 6;
const MAX_STEPS: u64 = 30;

/// Follows the values of an answer with postponed equations, which have no canonical form.
const CONSTRAINED: &str = "constrained";

#[derive(Debug, PartialEq)]
struct Outcome {
    answers: Vec<String>,
    /// If not, the search was given up and more answers may follow.
    is_complete: bool,
    /// `None` for the reference solver, which counts in its own way.
    steps: Option<u64>,
}

impl Outcome {
    fn is_constrained(&self) -> bool {
        self.answers.iter().any(|answer| answer.ends_with(CONSTRAINED))
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let may_lag = |short: &Self, long: &Self| {
            !short.is_complete && long.answers.starts_with(&short.answers)
        };
        self.answers == other.answers || may_lag(self, other) || may_lag(other, self)
    }
}

/// A goal, and those of its variables that its text shows.
struct Question<'c> {
    case: &'c Case,
    goal: &'c Statement,
    text: String,
    /// Places among the goal's variables, with their names.
    shown: Vec<(usize, String)>,
}

impl<'c> Question<'c> {
    fn new(case: &'c Case, goal: &'c Statement) -> Self {
        let text = case.formula(&goal.formula);
        let names = goal.variables.iter().map(|name| format!("V{name}")).enumerate();
        let shown = names.filter(|(_, name)| text.split([' ', '(', ')', '}']).any(|it| it == name));
        Self { case, goal, shown: shown.collect(), text }
    }

    fn ask_reference(&self) -> Outcome {
        let Self { case, goal, .. } = *self;
        let (answers, is_complete) = reference::solve(case, goal, MAX_ANSWERS, MAX_STEPS);
        let answers = answers.iter().map(|values| {
            let classifier = |place: usize| &case.variables[goal.variables[place]].classifier;
            canonical::of_solved(
                case,
                self.shown.iter().map(|it| (&values[it.0], classifier(it.0))),
            )
        });
        Outcome { answers: answers.collect(), is_complete, steps: None }
    }

    fn ask(&self, program: &Program, options: &SearchOptions) -> Result<Outcome, lfvm::Error> {
        let mut options = options.clone();
        options.unfold = true;
        options.limits.steps = Some(2 * MAX_STEPS);
        options.limits.memory = Some(1 << 24);
        let mut search = program.query(&self.text, &options)?;
        let (mut answers, mut is_complete) = (Vec::new(), true);
        for answer in search.by_ref().take(MAX_ANSWERS) {
            answers.push(match answer {
                Ok(answer) => {
                    let values = self.shown.iter().map(|it| answer.binding(&it.1).unwrap());
                    let mark = if answer.constraints.is_empty() { "" } else { CONSTRAINED };
                    canonical::of_printed(values) + mark
                }
                Err(error) if error.kind() == ErrorKind::Limit => {
                    is_complete = false;
                    break;
                }
                Err(error) => return Err(error),
            });
        }
        Ok(Outcome { answers, is_complete, steps: Some(search.statistics().steps) })
    }

    /// The outcome of the default configuration, or how one disagrees.
    fn compare(&self, program: &Program, reference: &Outcome) -> Result<Outcome, String> {
        let mut first = None;
        for (flags, options) in configurations::configurations() {
            let outcome =
                self.ask(program, &options).map_err(|error| format!("{flags}: {error}"))?;
            let disagreement = |whose, other| format!("{flags}: {outcome:?}\n{whose}: {other:?}");
            if !outcome.agrees_with(reference) || reference.is_complete && !outcome.is_complete {
                return Err(disagreement("reference", reference));
            }
            let has_same_code = flags == "--compile-always";
            match &first {
                None => first = Some(outcome),
                Some(first) if has_same_code && outcome == *first => {}
                Some(first) if !has_same_code && outcome.agrees_with(first) => {}
                Some(first) => return Err(disagreement("no flags", first)),
            }
        }
        Ok(first.unwrap())
    }

    fn report(&self, seed: u64, how: &str) {
        let Self { case, text, .. } = self;
        println!("% seed {seed}\n{}%query * {MAX_ANSWERS} {text}.\n%.\n{how}\n", case.signature());
    }

    /// What the generator must keep producing: a kind of goal, its least share in percent, and
    /// whether this is one.
    fn kinds(&self, reference: &Outcome, outcome: &Outcome) -> [(&'static str, usize, bool); 8] {
        let (mut formula, mut parameters, mut assumptions) = (&self.goal.formula, 0, 0);
        while let Formula::All(_, body) | Formula::Implies(_, body) = formula {
            *(if let Formula::All(..) = formula { &mut parameters } else { &mut assumptions }) += 1;
            formula = body;
        }
        let Outcome { answers, is_complete, .. } = reference;
        let shows = |text| answers.iter().any(|answer| answer.contains(text));
        [
            ("the reference decides it", 60, *is_complete),
            ("it fails", 15, *is_complete && answers.is_empty()),
            ("it has several answers", 10, answers.len() > 1),
            ("an answer has a binder", 15, shows("[")),
            ("an answer is indexed", 2, shows("any") || shows("(ap") || shows("(lm")),
            ("it succeeds under 17 parameters", 2, parameters > 16 && !answers.is_empty()),
            ("it succeeds under 9 assumptions", 2, assumptions > 8 && !answers.is_empty()),
            ("an answer is constrained", 2, outcome.is_constrained()),
        ]
    }
}

fn load(case: &Case, seed: u64) -> Program {
    let (signature, mut program) = (case.signature(), Program::default());
    program
        .extend("case.elf", &signature, &LoadOptions::default(), |_| ControlFlow::Continue(()))
        .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{signature}"));
    program
}

#[test]
fn a_program_that_is_written_and_read_back_gives_the_same_answers_and_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["first.lfo", "second.lfo"].map(|name| folder.path().join(name));
    let (options, ignore) = (LoadOptions::default(), |_| ControlFlow::Continue(()));
    let mut configurations = configurations::configurations().into_iter().collect::<Vec<_>>();
    for seed in seeds(SEEDS) {
        configurations.rotate_left(1);
        let (case, (flags, search)) = (generate::case(seed), &configurations[0]);
        let mut program = Program::default();
        program.extend("case.elf", &case.signature(), &options, ignore).unwrap();
        program.write(&first, search.optimizations).unwrap();
        let copy = Program::load(&[&first], &options, ignore)
            .unwrap_or_else(|error| panic!("seed {seed}, {flags}: {error}"));
        copy.write(&second, search.optimizations).unwrap();
        assert!(fs::read(&first).unwrap() == fs::read(&second).unwrap(), "seed {seed}");
        for question in case.goals.iter().map(|goal| Question::new(&case, goal)) {
            let [expected, found] = [&program, &copy].map(|it| question.ask(it, search).unwrap());
            assert!(found.agrees_with(&expected), "seed {seed}, {flags}: {}", question.text);
        }
    }
}

#[test]
fn every_configuration_agrees_with_the_reference_solver() {
    let (mut goals, mut disagreements, mut tally) = (0, 0, BTreeMap::new());
    for seed in seeds(SEEDS) {
        let case = generate::case(seed);
        let program = load(&case, seed);
        for goal in &case.goals {
            let question = Question::new(&case, goal);
            let reference = question.ask_reference();
            goals += 1;
            match question.compare(&program, &reference) {
                Ok(outcome) => {
                    for (kind, percent, applies) in question.kinds(&reference, &outcome) {
                        *tally.entry((kind, percent)).or_insert(0) += usize::from(applies);
                    }
                }
                Err(how) => {
                    disagreements += 1;
                    question.report(seed, &how);
                }
            }
        }
    }
    println!("of {goals} goals: {tally:?}");
    assert_eq!(disagreements, 0, "goals with differing answers, printed above");
    for ((kind, percent), count) in tally {
        assert!(100 * count >= percent * goals, "only {count} of {goals} goals where {kind}");
    }
}

/// Closed values for the functions leave only patterns, which the reference solver decides. Equations
/// that wait for those values must come to the same, and must not be refuted if the values solve them.
#[test]
fn waiting_equations_keep_their_solutions_in_every_configuration() {
    let (mut disagreements, mut solved, mut refuted_later, mut refuted) = (0, 0, 0, 0);
    let seeds = SYSTEMS * seeds(SEEDS).start..SYSTEMS * seeds(SEEDS).end;
    for seed in seeds.clone() {
        let case = tangle::case(seed);
        let program = load(&case, seed);
        let [alone, before, after] = [0, 1, 2].map(|it| Question::new(&case, &case.goals[it]));
        let truth = after.ask_reference();
        let mut compare = |question: &Question, reference: &Outcome| {
            let outcome = question.compare(&program, reference);
            disagreements += usize::from(outcome.is_err());
            outcome.inspect_err(|how| question.report(seed, how)).ok()
        };
        let Some(open) = compare(&alone, &alone.ask_reference()) else { continue };
        // A search that is stopped among the open equations never gets to the values.
        if open.is_complete {
            compare(&before, &truth);
            let is_constrained = open.is_constrained();
            solved += usize::from(is_constrained && !truth.answers.is_empty());
            refuted_later += usize::from(is_constrained && truth.answers.is_empty());
            refuted += usize::from(open.answers.is_empty());
            assert!(open.answers.len() >= truth.answers.len(), "seed {seed} loses a solution");
        }
    }
    let (count, kinds) = (seeds.count(), [solved, refuted_later, refuted]);
    println!("of {count} systems, solved by the values, refuted by them and at once: {kinds:?}");
    assert_eq!(disagreements, 0, "goals with differing answers, printed above");
    assert!(kinds.iter().all(|&kind| 20 * kind >= count), "too few systems of some kind");
}
