use crate::sandbox::{Outcome, Sandbox};

#[test]
fn a_type_error_marks_its_span_and_gives_both_types() {
    let check = Sandbox::with_plus("bad : plus z plus_z z.").run(&["check", "a.elf"]).exits(1);
    assert_eq!(check.stdout, "");
    for part in [
        "--> a.elf:7:14",
        "7 | bad : plus z plus_z z.\n  |              ^^^^^^\n",
        "expected",
        "found",
    ] {
        assert!(check.stderr.contains(part), "{part} in {}", check.stderr);
    }
}

#[test]
fn columns_count_characters() {
    let check = Sandbox::with_plus("λμ : ).").json(&["check", "a.elf"]).exits(1);
    assert_eq!(check.fields("error", "column"), [6]);
}

#[test]
fn independent_errors_are_reported_and_their_consequences_are_not() {
    let lines =
        "p : nat -> (type.\nq : p z.\nr = q.\nc : natural.\n%query 9 * plus X Y Z.\n- : z.\n- : z.";
    let run = Sandbox::with_plus(lines).json(&["run", "a.elf"]).exits(1);
    assert_eq!(run.fields("error", "line"), [7, 10, 12, 13]);
    assert!(run.events("query").is_empty());
    let many = Sandbox::with_plus(&"c : d.\n".repeat(100)).json(&["check", "a.elf"]).exits(1);
    assert_eq!(many.events("error").len(), 20);
}

#[test]
fn an_error_anywhere_on_any_line_is_rendered() {
    let long = format!("c : {} ) {}.", "λ界\t".repeat(200), "é ".repeat(200));
    for text in
        ["c : nat", "c : nat\r\n", "c :\n\n", "\u{1b}[2J", "%{", "c : plus\nz\nz\nz z.", &long]
    {
        let check = Sandbox::with_plus(text).run(&["check", "a.elf"]).exits(1);
        assert!(check.stderr.contains("a.elf:") && !check.stderr.contains('\u{1b}'), "{check:?}");
    }
    assert!(
        Sandbox::with_plus("").run(&["query", "", "a.elf"]).exits(1).stderr.contains("<goal>:1:1")
    );
}

#[test]
fn colour_can_be_forced_and_no_color_wins() {
    let sandbox = Sandbox::with_plus("c : d.");
    let mut command = sandbox.command(&["check", "a.elf"]);
    assert!(Outcome::of(command.env("CLICOLOR_FORCE", "1")).stderr.contains('\u{1b}'));
    assert!(!Outcome::of(command.env("NO_COLOR", "1")).stderr.contains('\u{1b}'));
}

#[test]
fn unsafe_directives_need_the_flag() {
    for directive in ["%trustme %total M (plus M _ _).", "%thaw plus.", "%assert (plus _ _ _)."] {
        let sandbox = Sandbox::with_plus(directive);
        assert!(sandbox.run(&["check", "a.elf"]).exits(1).stderr.contains("--unsafe"));
        sandbox.run(&["check", "--unsafe", "a.elf"]).exits(0);
    }
}

#[test]
fn bad_usage_exits_with_2() {
    let sandbox = Sandbox::with_plus("");
    for arguments in [
        &[][..],
        &["run"],
        &["run", "a.elf", "--disable", "everything"],
        &["run", "a.elf", "--max-memory", "lots"],
        &["run", "a.elf", "b.lfo"],
        &["query", "nat", "a.elf", "-n", "0"],
        &["query", "nat", "a.elf", "-n", "2", "--all"],
        &["compile", "-"],
        &["compile", "a.elf", "-o", "./a.elf"],
        &["disasm", "a.elf", "--family", "z"],
    ] {
        assert_ne!(sandbox.run(arguments).exits(2).stderr, "", "{arguments:?}");
    }
}

#[test]
fn every_help_page_has_an_example() {
    for command in ["help", "run", "check", "compile", "query", "disasm"] {
        let arguments = if command == "help" { vec!["--help"] } else { vec![command, "--help"] };
        assert!(Sandbox::new().run(&arguments).exits(0).stdout.contains("Example"), "{command}");
    }
}

/// The standard error of checking a text that is rejected.
#[track_caller]
fn rejection(more: &str) -> String {
    Sandbox::with_plus(more).run(&["check", "a.elf"]).exits(1).stderr
}

#[test]
fn a_frozen_family_names_the_directive_that_froze_it() {
    for directive in [
        "%freeze plus.",
        "%worlds() (plus _ _ _).",
        "%terminates M (plus M _ _).",
        "%reduces M <= M (plus M _ _).",
    ] {
        let keyword = directive.split([' ', '(']).next().unwrap();
        for (addition, cause) in [
            ("- : plus N z N.", "`plus` was frozen"),
            ("%mode plus +M +N +P.", "`plus` was frozen"),
            ("%worlds () (plus _ _ _).", "`plus` was frozen"),
            ("omega : nat.", "`nat` can occur in `plus`, so it was frozen with it"),
            (
                "t : type.  c : (t -> nat) -> t.",
                "`nat` can occur in `plus`, so it was frozen with it",
            ),
        ] {
            let text = rejection(&format!("%mode plus +M +N -P.\n{directive}\n{addition}"));
            assert!(text.contains(&format!("{cause} by the `{keyword}` at a.elf:8")), "{text}");
        }
    }
}

#[test]
fn a_mode_error_marks_the_very_occurrence() {
    let prelude = "p : nat -> nat -> nat -> type.  %mode p +A *B -C.  \
        q : plus A B C -> type.  %mode +{A} +{B} +{C} +{D:plus A B C} q D.  \
        %abbrev second = [x:nat] [y:nat] s y.  %abbrev flip = [c] [b] [a] p a b c.\n";
    // `^` stands before what is to be marked.
    for clause in [
        "- : p _ _ ^_.",
        "- : p z X ^X.",
        "- : p z _ (s (^_ : nat)).",
        "- : p z z (second _ ^_).",
        "- : flip ^_ _ _.",
        "- : {X} p z X (([X] X) ^X).",
        "- : p z z z <- ({x:nat} p ^_ _ _).",
        "- : p z z z <- q (D : plus z ^_ z).",
    ] {
        let text = format!("{prelude}{}", clause.replace('^', ""));
        let check = Sandbox::with_plus(&text).json(&["check", "a.elf"]).exits(1);
        assert_eq!(check.fields("error", "column"), [clause.find('^').unwrap() + 1], "{check:?}");
    }
    // Names mean what they did where the clause stands.
    let text = rejection("t : nat -> nat -> type.\n- : t _ (s _).\ns : type.  %mode t +A -B.");
    assert!(text.contains("- : t _ (s _).\n  |            ^\n"), "{text}");
}

#[test]
fn a_missing_period_is_marked_where_it_belongs() {
    // `^` stands for the period.
    for text in [
        "t : type^\nc : t.",
        "c : nat^ % why\n\nd : nat -> nat.",
        "c : nat^ d : nat.",
        "one = s z^\ntwo = s one.",
        "one : nat = s z^\nz : nat.",
        "- : plus z z z\n  <- plus z z z^\n- : plus z z z.",
        "c : nat^\n%name nat N.",
        "c : nat^ %name nat N.",
        "%name nat N^\nc : nat.",
        "%mode plus +M +N -P^\n%worlds () (plus _ _ _).",
        "%freeze plus^\nt : type.",
        "%query 1 * plus z z X^\nc : nat.",
        "%solve d : plus z z X^\nc : nat.",
        "c : nat^\nd : nat\ne : nat.",
        "c : nat^\n",
    ] {
        let (before, after) = text.split_once('^').unwrap();
        let sandbox = Sandbox::with_plus(&[before, after].concat());
        let check = sandbox.json(&["check", "a.elf"]).exits(1);
        let last = before.lines().last().unwrap();
        assert_eq!(check.fields("error", "line"), [6 + before.lines().count()], "{text}");
        assert_eq!(check.fields("error", "column"), [last.len() + 1], "{text}");
        assert!(check.stdout.contains("a period is probably missing after"), "{check:?}");
    }
    for text in [
        "d : plus z z\nz = s z.",
        "d : nat = s\nz : plus z z z.",
        "d = [x:nat] s x : plus z z z.",
        "c : plus z z z %why\n <- plus z z z.",
        "c : (nat\nd : nat.",
    ] {
        assert!(!rejection(text).contains("period"), "{text}");
    }
}

#[test]
fn a_mismatch_names_the_heads_that_clash() {
    let prelude = "le : nat -> nat -> type.  p : plus M z N -> le M N -> type.  \
        q : plus M N P -> type.  any : {D:plus M N P} q D.  all : plus M N P.  one = s z.\n";
    for (clause, parts) in [
        (
            "- : p plus_z plus_z.",
            ["expected: le z z", "found: plus z X1 X1", "`plus` clashes with `le`"],
        ),
        (
            "- : p (plus_z : plus one z z) L.",
            ["plus one z z", "found: plus z", "`z` clashes with `s`"],
        ),
        (
            "- : {x} q (plus_z : plus z x z).",
            ["plus z x z", "found: plus z x x", "`x` clashes with `z`"],
        ),
        (
            "r : q (all : plus z z z) -> type.  - : r (any (all : plus z one z)).",
            [
                "q z z z (all z z z)",
                "q z one z",
                "`s` clashes with `z`, in an implicit argument of `all`",
            ],
        ),
    ] {
        let text = rejection(&format!("{prelude}{clause}"));
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }
}

#[test]
fn a_misused_term_is_shown_with_its_whole_type() {
    for (text, words, found) in [
        ("d = (plus_z : plus z z z) z.", "too many arguments", "plus z z z"),
        ("c : plus_s plus_z -> nat.", "an object stands", "plus (s z) X1 (s X1)"),
        ("p : {n} plus n n n -> type.  c : p z.", "needs more arguments", "plus z z z -> type"),
    ] {
        let text = rejection(text);
        assert!(text.contains(words) && text.contains(&format!("found: {found}\n")), "{text}");
    }
}

#[test]
fn constants_of_one_name_are_told_apart() {
    for (text, parts) in [
        ("nat : type.\np : nat -> type.  - : p z.", ["found: %nat%", "`nat` declared at a.elf:1"]),
        ("z : nat.\nd : plus z z z = plus_z : plus %z% _ _.", ["%z%", "`z` declared at a.elf:2"]),
        ("nat : type.  c : nat.\nnat : type.  d = s c.", ["expected: %nat%2", "found: %nat%\n"]),
    ] {
        let text = rejection(text);
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
        assert!(text.contains("declared at a.elf:7"), "{text}");
    }
}

#[test]
fn a_comment_that_would_end_twelfs_reading_gets_a_warning() {
    for (text, columns) in [
        ("% in 90%. Or so\nc : nat.", &[8][..]),
        ("%%.\nc : nat.", &[2]),
        ("% in 90%.\n% Nothing follows.", &[]),
        ("%{ %{ }%. }% c : nat. %.\n% 1%.\nd", &[]),
    ] {
        let check = Sandbox::with_plus(text).json(&["check", "a.elf"]).exits(0);
        assert_eq!(check.fields("warning", "column"), columns, "{text}");
    }
}
