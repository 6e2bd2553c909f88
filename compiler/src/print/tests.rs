use super::*;
use crate::lf::{Associativity, Fixity, Head, NamePreference, Signature};

fn operators() -> Signature {
    let mut signature = Signature::fixture(
        "+ : nat -> nat -> nat.  ^ : nat -> nat -> nat.  ~~ : nat -> nat -> nat.
         - : nat -> nat.  ! : nat -> nat.  @ : nat -> nat -> nat -> nat.
         & : {N:nat} vec N -> vec N -> vec N.",
    );
    for (name, fixity) in [
        ("+", Fixity::Infix(Associativity::Left, 5)),
        ("^", Fixity::Infix(Associativity::Right, 5)),
        ("~~", Fixity::Infix(Associativity::None, 1)),
        ("-", Fixity::Prefix(7)),
        ("!", Fixity::Postfix(7)),
        ("@", Fixity::Infix(Associativity::Left, 5)),
        ("&", Fixity::Infix(Associativity::Left, 5)),
    ] {
        let moment = signature.advance();
        signature.fixities.record(signature.id(name), moment, fixity);
    }
    signature
}

fn show(signature: &mut Signature, text: &str, options: Options) -> String {
    let term = signature.parse(text);
    Printer::new(&mut Store::new(signature), signature.now, options).term(term).unwrap()
}

fn assert_prints(mut signature: Signature, cases: &[(&str, &str)]) {
    for &(written, printed) in cases {
        assert_eq!(show(&mut signature, written, Options::default()), printed);
    }
}

#[test]
fn operators_get_the_parentheses_that_they_need() {
    assert_prints(
        operators(),
        &[
            ("+ (+ z z) (+ z z)", "z + z + (z + z)"),
            ("^ (^ z z) (^ z z)", "(z ^ z) ^ z ^ z"),
            ("+ (^ z z) (s z)", "(z ^ z) + s z"),
            ("~~ (~~ z z) (+ z z)", "(z ~~ z) ~~ z + z"),
            ("- (- (! (! z)))", "- - (z ! !)"),
            ("+ (- z) (- (+ z z))", "- z + - (z + z)"),
            ("s (- z)", "s (- z)"),
            ("@ z z (s z)", "(z @ z) (s z)"),
            ("& z nil nil", "nil & nil"),
        ],
    );
}

#[test]
fn a_fixity_applies_only_after_its_declaration() {
    let mut signature = operators();
    let term = signature.parse("+ z z");
    let moment = signature.constant(signature.id("&")).moment;
    let text = Printer::new(&mut Store::new(&signature), moment, Options::default()).term(term);
    assert_eq!(text.unwrap(), "+ z z");
}

#[test]
fn binders_capture_nothing() {
    assert_prints(
        Signature::fixture(""),
        &[
            ("lam ([x:exp] lam ([x:exp] app x x))", "lam ([x:exp] lam ([x1:exp] app x1 x1))"),
            ("app (lam ([x:exp] x)) (lam ([x:exp] x))", "app (lam ([x:exp] x)) (lam ([x:exp] x))"),
            ("[z:nat] [v:vec z] z", "[z1:nat] [v:vec z1] z1"),
            ("{n:nat} {m:nat} (vec n -> nat) -> {k:nat} vec k", {
                "{n:nat} nat -> (vec n -> nat) -> ({k:nat} vec k)"
            }),
        ],
    );
}

#[test]
fn a_goal_keeps_its_named_binders() {
    let mut signature = Signature::fixture("");
    let formula = signature.parse("{n:nat} vec z -> nat");
    let mut store = Store::new(&signature);
    let text = Printer::new(&mut store, signature.now, Options::default()).goal(formula);
    assert_eq!(text.unwrap(), "{n:nat} vec z -> nat");
}

#[test]
fn variables_are_named_by_preference() {
    let mut signature = Signature::fixture("");
    let existential = vec![signature.names.intern("N")];
    let preference = NamePreference { existential, ..NamePreference::default() };
    signature.name_preferences.record(signature.id("nat"), signature.now, preference);
    let (nat, term) = (signature.parse("nat"), signature.parse("pair ?2 (pair ?1 ?0)"));
    let variable = |name: Option<&str>| Variable { name: name.map(str::to_owned), classifier: nat };
    let mut store = Store::new(&signature);
    let mut printer = Printer::new(&mut store, signature.now, Options::default())
        .with_variables(&[variable(Some("N1")), variable(None), variable(None)]);
    assert_eq!(printer.term(term).unwrap(), "pair N2 (pair N3 N1)");
    assert_eq!(printer.enter(Binder { name: None, domain: nat }), "n");
    assert_eq!(printer.enter(Binder { name: None, domain: nat }), "n1");
}

#[test]
fn options_show_implicit_arguments_and_unfold() {
    let mut signature = Signature::fixture("old : nat = z.  z : nat.");
    let unfold = Options { unfold: true, ..Options::default() };
    assert_eq!(show(&mut signature, "double old", unfold), "pair %z% %z%");
    let implicit = Options { implicit: true, ..Options::default() };
    assert_eq!(show(&mut signature, "refl two", implicit), "refl two");
    assert_eq!(show(&mut signature, "refl two", Options::default()), "refl");
}

#[test]
fn declarations_hide_their_implicit_binders() {
    let signature = Signature::fixture("same : {N:nat} eq N N = [N:nat] refl N.");
    let declaration = |name, implicit| {
        let options = Options { implicit, ..Options::default() };
        Printer::new(&mut Store::new(&signature), signature.now, options)
            .declaration(signature.id(name))
    };
    assert_eq!(declaration("cons", false).unwrap(), "cons : nat -> vec N -> vec (s N).");
    assert_eq!(declaration("same", false).unwrap(), "same : eq N N = refl.");
    assert_eq!(declaration("same", true).unwrap(), "same : {N:nat} eq N N = [N:nat] refl N.");
}

#[test]
fn deep_terms_print_and_exponential_ones_stop() {
    const DEPTH: usize = 100_000;
    let mut signature = Signature::fixture("");
    let (zero, nat) = (signature.parse("z"), signature.parse("nat"));
    let [successor, pair] = ["s", "pair"].map(|name| Head::Const(signature.id(name)));
    let mut store = Store::new(&signature);
    let number = (0..DEPTH).fold(zero, |term, _| store.app(successor, &[term]));
    let binder = Binder { name: None, domain: nat };
    let function = (0..DEPTH).fold(zero, |body, _| store.lam(binder, body));
    let tree = (0..100).fold(zero, |half, _| store.app(pair, &[half, half]));
    let options = Options { limit: 2 << 20, ..Options::default() };
    let mut printer = Printer::new(&mut store, signature.now, options);
    assert_eq!(printer.term(tree), Err(TooLarge { limit: options.limit }));
    assert_eq!(printer.term(number).unwrap().len(), 4 * DEPTH - 1);
    assert!(printer.term(function).unwrap().ends_with("[x99999:nat] z"));
}
