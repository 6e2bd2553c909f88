//! Generated files. Each is large enough that quadratic work would never finish.

use crate::sandbox::Sandbox;

const LISTS: &str = "list : type.  nil : list.  , : nat -> list -> list.  %infix right 5 ,.
    same : list -> list -> type.  - : same L L.\n";

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

#[test]
fn a_query_may_have_more_variables_than_there_are_registers() {
    let list = lines(70_000, |n| format!("X{n} ,")).replace('\n', " ") + "nil";
    let sandbox = Sandbox::with_plus(&format!("{LISTS}%query 1 * same ({list}) M."));
    sandbox.run(&["compile", "a.elf"]).exits(0);
    let run = sandbox.json(&["run", "a.lfo"]).exits(0);
    assert!(run.values("M") == [list]);
}

#[test]
fn each_of_many_variables_gets_its_own_value() {
    let variables = lines(600, |n| format!("X{n} ,"));
    let values = lines(600, |n| if n % 7 == 0 { "s z ," } else { "z ," }.into());
    let sandbox =
        Sandbox::with_plus(&format!("{LISTS}%query 1 * same ({variables} nil) ({values} nil)."));
    let bindings =
        &sandbox.json(&["run", "--verify", "a.elf"]).exits(0).fields("solution", "bindings")[0];
    for n in 1..=600 {
        assert_eq!(bindings[format!("X{n}")], if n % 7 == 0 { "s z" } else { "z" });
    }
    assert!(sandbox.run(&["disasm", "a.elf"]).exits(0).stdout.contains("%bundle"));
}

#[test]
fn a_list_may_be_indexed_by_its_unknown_elements() {
    let sandbox = Sandbox::with_plus(&format!(
        "{LISTS}each : list -> type.  none : each nil.  one : nat -> type.  any : one N.
         & : one N -> each L -> each (N , L).  %infix right 5 &.
         holds : each L -> type.  - : holds ({} none).",
        "any & ".repeat(30_000)
    ));
    assert_eq!(sandbox.run(&["check", "a.elf"]).exits(0).stdout, "ok: 18 constants, 0 queries\n");
}

#[test]
fn a_long_chain_of_families_is_frozen_to_its_end() {
    let chain = lines(50_000, |n| format!("a{n} : type.  - : a{n} <- a{}.", n - 1));
    let sandbox = Sandbox::with_plus(&format!("a0 : type.\n{chain}%freeze a50000.\nlate : a0."));
    assert!(sandbox.run(&["check", "a.elf"]).exits(1).stderr.contains("`a0` is frozen"));
}

#[test]
fn a_tower_of_abbreviations_is_refused_where_it_would_explode() {
    let tower = lines(40, |n| format!("%abbrev t{n} = t{0} -> t{0}.", n - 1));
    for last in ["c : t40.", "c : t40 -> t0.", "%query * * t40.", "p : t40 -> type."] {
        let check = Sandbox::with_plus(&format!("t0 : type.\n{tower}{last}"))
            .json(&["check", "a.elf"])
            .exits(1);
        let [error] = &check.events("error")[..] else { panic!("{check:?}") };
        assert!(error["message"].as_str().unwrap().contains("too large to reconstruct"));
        assert_eq!(error["line"], 48);
    }
}

#[test]
fn a_tower_of_defined_families_is_searched_folded() {
    let tower = lines(40, |n| format!("t{n} = t{0} -> t{0}.", n - 1));
    let sandbox =
        Sandbox::with_plus(&format!("t0 : type.\n{tower}p : type.  - : p <- t40.  %query 0 * p."));
    sandbox.run(&["run", "a.elf"]).exits(0);
}

#[test]
fn an_inferred_type_that_explodes_is_refused() {
    let uses = lines(60, |n| format!("<- plus (F{n} F{0} F{0}) z z", n - 1));
    let sandbox = Sandbox::with_plus(&format!("- : plus F0 z z {uses}."));
    assert!(sandbox.run(&["check", "a.elf"]).exits(1).stderr.contains("too large to reconstruct"));
}

#[test]
fn a_tabled_query_may_have_many_variables() {
    let list = lines(300, |n| format!("X{n} ,")) + "nil";
    let sandbox = Sandbox::with_plus(&format!(
        "{LISTS}any : list -> type.  %tabled any.  - : any L <- any L.  - : any L.
         %querytabled 0 * any ({list})."
    ));
    assert_eq!(sandbox.json(&["run", "a.elf"]).exits(0).values("X300"), ["X300"]);
}

#[test]
fn a_long_clause_keeps_each_variable_until_its_premises() {
    const COUNT: usize = 2000;
    let variables = lines(COUNT, |n| format!("X{n} ,"));
    let value = |n: usize| if n.is_multiple_of(7) { "s z" } else { "z" };
    let premises = lines(COUNT, |n| {
        let (set, read) = (n * 3 % COUNT + 1, n * 11 % COUNT + 1);
        format!("<- plus z ({}) X{set} <- ({{x:nat}} plus z X{read} _)", value(set))
    });
    let sandbox = Sandbox::with_plus(&format!(
        "{LISTS}long : list -> type.  - : long ({variables} nil) {premises}.  %query 1 * long L."
    ));
    sandbox.run(&["compile", "a.elf"]).exits(0);
    let expected = lines(COUNT, |n| format!("{} ,", value(n))).replace('\n', " ") + "nil";
    assert!(sandbox.json(&["run", "a.lfo"]).exits(0).values("L") == [expected]);
    assert!(std::fs::metadata(sandbox.path("a.lfo")).unwrap().len() < 4 << 20);
}

#[test]
fn a_variable_passes_through_many_conjuncts() {
    let conjuncts = lines(5000, |n| format!("sigma [D{n} : plus z X Y{n}]"));
    let sandbox = Sandbox::with_plus(&format!("%query 1 * {conjuncts} plus z Y1 (s z)."));
    assert_eq!(sandbox.json(&["run", "--verify", "a.elf"]).exits(0).values("Y5000"), ["s z"]);
}
