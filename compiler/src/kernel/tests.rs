use super::*;
use crate::lf::Head;

fn check_last(declarations: &str) -> Result<(), String> {
    let signature = Signature::fixture(declarations);
    let last = ConstId(signature.constants().len() as u32 - 1);
    check_constant(&signature, last).map_err(|error| error.to_string())
}

#[test]
fn well_typed_declarations_pass() {
    for declarations in [
        "c : {n:nat} {v:vec n} ({m:nat} vec m -> eq m n) -> vec (s n).",
        "c : vec two = cons (s z) z (cons z z nil).",
        "c : eq (double two) (pair two (s (s z))) = refl (double (s (s z))).",
        "both : nat -> nat -> nat = [a:nat] [b:nat] pair b a.
         c : eq (both z two) (both z (s (s z))) = refl (pair two z).",
        "c : nat -> type = [n:nat] vec n -> vec n.",
        "c : {f:nat -> nat} ({n:nat} vec (f n)) -> vec (f z) =
             [f:nat -> nat] [g:{n:nat} vec (f n)] g z.",
    ] {
        assert_eq!(check_last(&declarations.replace("=\n", "= ")), Ok(()), "{declarations}");
    }
}

#[test]
fn ill_typed_declarations_fail() {
    for (declarations, error) in [
        ("c : vec nil.", "a term has the wrong type; expected: nat; found: vec z"),
        ("c : vec two = nil.", "a term has the wrong type; expected: vec two; found: vec z"),
        ("c : vec.", "a head has too few arguments"),
        ("c : vec z z.", "a head has too many arguments"),
        ("c : z.", "a type is expected"),
        ("c : z -> type.", "a type is expected"),
        ("c : type -> type.", "`type` has no classifier"),
        ("c : vec ?0.", "a constant or variable is not in scope"),
        ("c : nat -> nat = s.", "a head has too few arguments"),
        ("c : nat = nat.", "a term has the wrong type; expected: nat; found: type"),
        (
            "c : exp = lam ([x:nat] lam ([y:exp] y)).",
            "a term has the wrong type; expected: exp -> exp; found: nat -> exp",
        ),
        (
            "c : {n:nat} {m:nat} vec n -> eq n m = [n:nat] [m:nat] [v:vec n] refl n.",
            "a term has the wrong type; expected: {n:nat} {m:nat} vec n -> eq n m; \
             found: {n:nat} nat -> vec n -> eq n n",
        ),
    ] {
        assert_eq!(check_last(declarations), Err(error.to_owned()));
    }
}

#[test]
fn uses_of_a_strict_definition_differ_by_their_arguments() {
    let level = |n| format!("t{n} : nat -> nat = [x:nat] t{0} (t{0} x).", n - 1);
    let tower: String = (1..=60).map(level).collect();
    let check = |claim| check_last(&format!("t0 : nat -> nat = [x:nat] s x. {tower} {claim}"));
    assert_eq!(check("c : eq (t60 two) (t59 (t59 (s (s z)))) = refl (t60 two)."), Ok(()));
    let error = check("c : eq (t60 z) (t60 two) = refl (t60 z).").unwrap_err();
    assert!(error.starts_with("a term has the wrong type"), "{error}");
}

#[test]
fn an_open_term_is_checked_in_each_context() {
    let declarations = "both : (nat -> nat) -> (exp -> nat) -> nat.
        c : nat = both ([x:nat] s x) ([x:exp] s x).";
    assert!(check_last(declarations).unwrap_err().contains("expected: nat; found: exp"));
}

/// Checks a solution of `eq (F z) X` whose only variable `?0` is a function.
fn check_equation(bindings: [&str; 2], proof: &str, constraint: bool) -> Result<Verdict, IllTyped> {
    let mut signature = Signature::fixture("");
    let goal = signature.goal(&["F : nat -> nat", "X : nat"], "eq (?0 z) ?1");
    let bindings = bindings.map(|text| signature.parse(text)).to_vec();
    let equation = (signature.parse("?0 z"), signature.parse("z"));
    let proof = Some(signature.parse(proof));
    let mut store = Store::new(&signature);
    let solution = Solution {
        variables: goal.variables[..1].to_vec(),
        formula: store.instantiate_free(goal.formula, &bindings),
        bindings,
        constraints: constraint.then_some(equation).into_iter().collect(),
        undetermined: Vec::new(),
        proof,
    };
    check_solution(&mut store, &goal, &solution)
}

#[test]
fn solutions_are_checked_against_their_goal() {
    assert_eq!(check_equation(["[n:nat] s n", "s z"], "refl (s z)", false), Ok(Verdict::Valid));
    assert!(check_equation(["[n:nat] s n", "z"], "refl z", false).is_err());
    assert!(check_equation(["[n:nat] n", "nil"], "refl z", false).is_err());
}

#[test]
fn a_constraint_excuses_only_its_own_variables() {
    assert_eq!(check_equation(["[n:nat] ?0 n", "z"], "refl z", true), Ok(Verdict::Conditional));
    assert!(check_equation(["[n:nat] ?0 n", "z"], "refl z", false).is_err());
    assert!(check_equation(["[n:nat] s n", "z"], "refl z", true).is_err());
}

#[test]
fn checking_is_linear_in_a_deep_dag() {
    let mut signature = Signature::fixture("");
    let goal = signature.goal(&["X : nat", "Y : nat"], "eq ?0 ?1");
    let leaves = ["two", "s (s z)"].map(|text| signature.parse(text));
    let [pair, refl] = ["pair", "refl"].map(|name| Head::Const(signature.id(name)));
    let mut store = Store::new(&signature);
    let bindings = leaves.map(|leaf| (0..20_000).fold(leaf, |it, _| store.app(pair, &[it, it])));
    let solution = Solution {
        variables: Vec::new(),
        bindings: bindings.to_vec(),
        constraints: Vec::new(),
        undetermined: Vec::new(),
        proof: Some(store.app(refl, &bindings[..1])),
        formula: store.instantiate_free(goal.formula, &bindings),
    };
    assert_eq!(check_solution(&mut store, &goal, &solution), Ok(Verdict::Valid));
}
