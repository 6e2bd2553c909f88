//! Nested definitions, whose unfolded forms no memory could hold.

use crate::sandbox::Sandbox;

/// Forty levels, each of which uses the one before, `@` in the `body`, twice.
fn tower(keyword: &str, name: &str, first: &str, body: &str) -> String {
    let level = |n: u32| {
        format!("{keyword} {name}{} = {}.\n", n + 1, body.replace('@', &format!("{name}{n}")))
    };
    format!("{keyword} {name}0 = {first}.\n{}", (0..40).map(level).collect::<String>())
}

fn with_towers(more: &str) -> Sandbox {
    let parts = [
        "fork : nat -> nat -> nat.  bind : (nat -> nat) -> nat.
         eq : nat -> nat -> type.  refl : eq X X.\n",
        &tower("", "wide", "[x] fork x x", "[x] fork (@ x) (@ x)"),
        &tower("", "twin", "[x] fork x x", "[x] fork (@ x) (@ x)"),
        &tower("", "deep", "[x] s x", "[x] @ (@ x)"),
        &tower("", "high", "[f] bind f", "[f] @ [x] fork (f x) (f (f x))"),
        &tower("", "closed", "z", "fork @ @"),
        &tower("", "other", "z", "fork @ @"),
        &tower("%abbrev", "short", "[x] fork x x", "[x] fork (@ x) (@ x)"),
        more,
    ];
    Sandbox::with_plus(&parts.concat())
}

/// Each answer has an `X`, whose value follows its query.
const QUERIES: &str = "
    inner : nat -> nat -> type.
    - : inner z z.  - : inner (deep40 X) (wide40 X).  - : inner (high40 F) (F z).
    assumed : nat -> type.
    - : assumed X <- (inner z (wide40 X) -> inner z (wide40 (deep40 z))).
    abbreviated : nat -> type.
    expanded : nat -> nat -> type.  - : expanded (short40 X) X.
    - : abbreviated X <- eq (short40 Y) (wide40 z) <- expanded (wide40 Y) X.
    - : abbreviated X <- eq X (fork (short40 Y) X).
    sized : nat -> type.  mark : sized (deep40 N).
    known : {N} sized (deep40 N) -> type.  - : known z mark.
    kept : nat -> type.  %tabled kept.
    - : kept X <- kept X.  - : kept (wide40 X).  - : kept (twin40 X).
    late : nat -> type.  - : late X <- kept Y <- kept X <- eq X (wide40 z).

    %query 1 * eq (wide40 X) (wide40 z).                % z
    %query 1 * eq (wide40 z) (wide39 X).                % wide0 z
    %query 1 * eq (wide40 X) (twin40 (s z)).            % s z
    %query 1 * eq (wide40 Y) (fork X Z).                % wide39 Y
    %query 1 * eq (deep40 X) (deep39 (deep39 z)).       % z
    %query 1 * eq (deep40 z) (deep39 X).                % deep39 z
    %query 0 * eq (deep40 z) (deep40 (s z)).
    %query 0 * eq X (deep40 X).
    %query 1 * eq (high40 s) (high40 X).                % [x:nat] s x
    %query 1 * eq (fork closed40 X) (fork other40 other3). % other3
    %query 1 * inner (deep40 Y) X.                      % wide40 Y
    %query 1 * inner (high40 s) X.                      % s z
    %query 1 * assumed X.                               % deep40 z
    %query 1 * abbreviated X.                           % z
    %query 1 * known X M.                               % z
    %querytabled 1 * late X.                            % wide40 z
    %query 1 * sigma [D : eq Y (deep40 Z)] eq X Y.      % deep40 Z";

#[test]
fn nested_definitions_stay_folded_in_search_and_in_answers() {
    let expected: Vec<_> = QUERIES.lines().filter_map(|it| Some(it.split_once(" % ")?.1)).collect();
    let sandbox = with_towers(QUERIES);
    sandbox.run(&["compile", "a.elf", "-o", "a.lfo"]).exits(0);
    for command in ["run a.elf --verify", "run a.elf --disable all", "run a.lfo", "trace a.lfo"] {
        let arguments: Vec<_> = command.split(' ').chain(["--max-memory", "64M"]).collect();
        assert_eq!(sandbox.json(&arguments).exits(0).values("X"), expected, "{command}");
    }
}

#[test]
fn a_definition_that_must_be_unfolded_meets_the_limits() {
    let sandbox = with_towers("");
    for flags in [&["plus (deep40 z) z X"][..], &["eq X (deep40 z)", "--unfold"]] {
        sandbox.run(&[&["query"], flags, &["a.elf", "--max-memory", "1M"]].concat()).exits(3);
    }
}
