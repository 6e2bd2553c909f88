use lfvm_bytecode_format::answer::{Head, Inference, Rule, TermId};

use super::*;
use crate::kernel::{Verdict, check_solution};
use crate::lf::{Signature, fixture};
use crate::print::Options;

/// A goal and an answer to it. In the answer's terms `#0` is a name, `\0` binds it, and `?1@2` is
/// the variable 1 of level 2.
struct Case {
    signature: Signature,
    goal: Goal,
    answer: Answer,
}

impl Case {
    fn new(declarations: &str, bindings: &[(&str, &str)], formula: &str) -> Self {
        let mut signature = Signature::fixture(declarations);
        let variables: Vec<_> = bindings.iter().map(|binding| binding.0).collect();
        let goal = signature.goal(&variables, formula);
        let mut case = Self { signature, goal, answer: Answer::default() };
        case.answer.bindings = bindings.iter().map(|binding| case.parse(binding.1)).collect();
        case
    }

    fn parse(&mut self, text: &str) -> TermId {
        self.term(&mut fixture::tokens(text), true)
    }

    fn term(&mut self, tokens: &mut Vec<String>, takes_arguments: bool) -> TermId {
        let word = tokens.pop().unwrap();
        let number = |digits: &str| digits.parse().unwrap();
        let head = match word.split_at(1) {
            ("(", _) => return (self.term(tokens, true), tokens.pop()).0,
            ("\\", name) => {
                let body = self.term(tokens, true);
                return self.answer.add(Head::Lambda(number(name)), &[body]);
            }
            ("#", name) => Head::Name(number(name)),
            ("?", variable) => {
                let (id, level) = variable.split_once('@').unwrap_or((variable, "0"));
                Head::Variable { id: number(id), level: number(level) }
            }
            _ => Head::Constant(self.signature.id(&word).0),
        };
        let mut arguments = Vec::new();
        while takes_arguments && tokens.last().is_some_and(|next| next != ")") {
            arguments.push(self.term(tokens, false));
        }
        self.answer.add(head, &arguments)
    }

    /// Adds an inference by a constant, or by the assumption of that number.
    fn by(mut self, rule: &str, values: &[&str]) -> Self {
        let constant = |_| Rule::Constant(self.signature.id(rule).0);
        let rule = rule.parse().map_or_else(constant, Rule::Assumption);
        let values: Vec<_> = values.iter().map(|value| self.parse(value)).collect();
        let variables = self.answer.add_pack(&values);
        self.answer.proof.push(Inference { rule, variables });
        self
    }

    fn postponing(mut self, left: &str, right: &str) -> Self {
        let sides = (self.parse(left), self.parse(right));
        self.answer.constraints.push(sides);
        self
    }

    fn misfit(&self) -> &'static str {
        match solution(&mut Store::new(&self.signature), &self.goal, &self.answer, true, u64::MAX) {
            Err(super::Unreadable::Misfit(misfit)) => misfit.0,
            other => panic!("{other:?}"),
        }
    }

    /// The values, constraints and proof with their implicit arguments, once the kernel agrees.
    fn read(&self, verdict: Verdict) -> String {
        let mut store = Store::new(&self.signature);
        let solution = solution(&mut store, &self.goal, &self.answer, true, u64::MAX).unwrap();
        assert_eq!(check_solution(&mut store, &self.goal, &solution), Ok(verdict));
        let options = Options { implicit: true, ..Options::default() };
        let printed = solution.print(&mut store, &self.goal, options).unwrap();
        let values = printed.bindings.into_iter().map(|binding| binding.1);
        values.chain(printed.constraints).chain(printed.proof).collect::<Vec<_>>().join("; ")
    }
}

fn values(bindings: &[(&str, &str)]) -> String {
    Case::new("", bindings, "nat").read(Verdict::Valid)
}

#[test]
fn an_unbound_variable_of_the_goal_keeps_its_name() {
    assert_eq!(values(&[("X : nat", "s ?7"), ("Y : nat", "?7")]), "s Y; Y");
    assert_eq!(values(&[("X1 : nat", "pair ?3 ?4")]), "pair X2 X3");
    assert_eq!(values(&[("F : nat -> nat", "?0")]), "[x:nat] F x");
}

#[test]
fn erased_arguments_come_back_from_the_type() {
    let vector = "cons z (cons z nil)";
    assert_eq!(values(&[("V : vec two", vector)]), "cons (s z) z (cons z z nil)");
    assert_eq!(values(&[("N : nat", "two"), ("P : eq ?0 ?0", "refl")]), "two; refl two");
}

#[test]
fn variables_are_raised_over_the_names_that_they_may_mention() {
    assert_eq!(values(&[("E : exp", r"lam (\3 app ?0@4 ?1@3)")]), "lam ([x:exp] app (X1 x) X2)");
    assert_eq!(
        values(&[("F : {n:nat} vec n -> vec (s n)", r"\0 \1 cons ?0@2 ?1@1")]),
        "[n:nat] [x:vec n] cons n (X1 n x) (X2 n)"
    );
    // The second occurrence shows that the variable cannot depend on the name.
    assert_eq!(values(&[("E : exp", r"app (lam (\0 ?0@1)) ?0@1")]), "app (lam ([x:exp] X1)) X1");
}

#[test]
fn a_later_pattern_corrects_the_type_of_a_variable() {
    let bindings = [("X : nat", "?0 (cons z nil)"), ("F : vec (s z) -> nat", "?0")];
    assert_eq!(values(&bindings), "F (cons z z nil); [x:vec (s z)] F x");
    assert_eq!(values(&[("X : nat", "?0 (s z)")]), "X1 (s z)");
}

#[test]
fn a_proof_takes_the_premise_nearest_the_head_first() {
    let clauses = "p : nat -> type.  p0 : p z.  both : {N:nat} p (s N) -> p N -> p two.";
    let case = Case::new(clauses, &[], "{n:nat} ({m:nat} p (s m)) -> p two");
    let case = case.by("both", &["z"]).by("p0", &[]).by("0", &["z"]);
    assert_eq!(case.read(Verdict::Valid), "[n:nat] [x:{m:nat} p (s m)] both z (x z) p0");
}

#[test]
fn a_binder_stays_a_parameter_when_instantiation_drops_it() {
    let clauses = "ok : exp -> type.  any : {E:exp} ok E.
        under : {F:exp -> exp} ({x:exp} ok (F x)) -> ok (lam ([x:exp] F x)).";
    let case = Case::new(clauses, &[("E : exp", "?0")], "{y:exp} ok (lam ([x:exp] y))");
    let case = case.by("under", &[]).by("any", &[]);
    assert_eq!(case.read(Verdict::Valid), "E; [y:exp] under ([x:exp] y) ([x:exp] any y)");
}

#[test]
fn constraints_are_closed_over_their_names() {
    let case = Case::new("", &[("F : nat -> nat", "?0")], "{n:nat} eq (?0 (s n)) n");
    let case = case.by("refl", &[]).postponing("?0 (s #0)", "#0");
    assert_eq!(
        case.read(Verdict::Conditional),
        "[x:nat] F x; {x:nat} F (s x) = x; [n:nat] refl (F (s n))"
    );
}

#[test]
fn an_argument_that_a_constraint_hides_is_invented() {
    let case = Case::new("", &[("F : nat -> nat", "?0"), ("V : vec (?0 z)", "cons z nil")], "nat");
    let text = case.postponing("?0 z", "s z").read(Verdict::Conditional);
    assert_eq!(text, "[x:nat] F x; cons X1 z nil; F z = s z");
}

#[test]
fn a_variable_has_a_type_even_if_a_constraint_hides_what_that_depends_on() {
    let bindings = [("F : nat -> nat", "?0"), ("V : {n:nat} vec (?0 n)", r"\0 cons z ?1")];
    let text =
        Case::new("", &bindings, "nat").postponing("?0 #0", "s z").read(Verdict::Conditional);
    assert_eq!(text, "[x:nat] F x; [n:nat] cons (X1 n) z X2; {x:nat} F x = s z");
}

#[test]
fn an_answer_that_does_not_fit_is_an_error() {
    for (value, reason) in [
        ("s", "an argument is missing"),
        ("s z z", "a constant has too many arguments"),
        ("nil", "a term belongs to another family"),
        ("nat", "a constant is no object"),
        ("#0", "a name is not bound"),
        (r"\0 z", "a function has an atomic type"),
        ("pair ?0 (?0 z)", "a variable has too many arguments"),
    ] {
        assert_eq!(Case::new("", &[("X : nat", value)], "nat").misfit(), reason);
    }
    let goal = || Case::new("", &[], "nat");
    assert_eq!(goal().by("s", &[]).misfit(), "the proof ends too early");
    assert_eq!(goal().by("z", &[]).by("z", &[]).misfit(), "the proof has too many inferences");
    assert_eq!(goal().by("z", &["z"]).misfit(), "an inference has too many variables");
    assert_eq!(goal().by("0", &[]).misfit(), "an assumption is not in scope");
}

#[test]
fn reading_is_linear_in_a_deep_dag() {
    let mut case = Case::new("", &[("F : nat -> nat", "z")], "nat");
    let pair = Head::Constant(case.signature.id("pair").0);
    let leaf = case.parse("pair #0 ?0@1");
    let tree = (0..20_000).fold(leaf, |half, _| case.answer.add(pair, &[half, half]));
    case.answer.bindings = vec![case.answer.add(Head::Lambda(0), &[tree])];
    let mut store = Store::new(&case.signature);
    let solution = solution(&mut store, &case.goal, &case.answer, true, u64::MAX).unwrap();
    assert_eq!(check_solution(&mut store, &case.goal, &solution), Ok(Verdict::Valid));
}
