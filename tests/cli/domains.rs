//! Constraint domains: bad input, limits, and compiled files.

use crate::sandbox::Sandbox;

#[test]
fn a_bad_domain_or_literal_gets_one_located_error() {
    for (text, column, words) in [
        ("%use integers.", 6, "there is no domain `integers`"),
        ("%use equality/integers. %use inequality/rationals.", 30, "cannot be used with"),
        ("%use equality/strings. c = \"open.", 28, "no closing `\"`"),
        ("%use equality/rationals. c = 1/0.", 30, "a denominator cannot be zero"),
        ("%use word32. c = 4294967296.", 18, "a word is at most 4294967295"),
        ("%use word32. c = 4294967295+1.", 18, "a word is at most 4294967295"),
        ("%use inequality/rationals. c = ~1>0.", 32, "undeclared identifier"),
        ("%use equality/integers. c = [x] x + 1.", 29, "not strict"),
        ("%use inequality/integers. c : 2 >= 3 = +>= 3 1>=0.", 40, "type mismatch"),
    ] {
        let check = Sandbox::with_plus(text).json(&["check", "a.elf"]).exits(1);
        assert_eq!(check.fields("error", "column"), [column], "{text}");
        assert!(check.stdout.contains(&words.replace('"', "\\\"")), "{text}: {}", check.stdout);
    }
}

#[test]
fn errors_name_the_domains_that_would_do() {
    let errors = |text| Sandbox::with_plus(text).run(&["check", "a.elf"]).exits(1).stderr;
    assert!(errors("%use words.").contains("`inequality/integers`, `word32`"));
    assert!(errors("c = \"a\".").contains("after `%use equality/strings.`"));
}

#[test]
fn each_limit_stops_a_value_that_grows_for_ever() {
    for (domain, sort, start, operator) in [
        ("integers", "integer", "3", "*"),
        ("rationals", "rational", "3/2", "*"),
        ("integers", "integer", "(Y + Z + 1)", "*"),
        ("strings", "string", "\"a\"", "++"),
    ] {
        let sandbox = Sandbox::with_plus(&format!(
            "%use equality/{domain}.  grow : {sort} -> type.
             again : grow X <- grow (X {operator} X).  %query 1 * grow {start}."
        ));
        sandbox.run(&["run", "a.elf", "--max-memory", "256K"]).exits(3);
        sandbox.run(&["run", "a.elf", "--max-steps", "5"]).exits(3);
        sandbox.run(&["run", "a.elf", "--timeout", "0.01"]).exits(3);
    }
}

#[test]
fn a_type_whose_index_is_too_large_to_compute_is_refused() {
    let tower: String = (0..40).map(|n| format!("d{} = d{n} ++ d{n}.  ", n + 1)).collect();
    let check = Sandbox::with_plus(&format!(
        "%use equality/strings.  d0 = \"a\".  {tower} t : string -> type.  c : t d40.  d : t \"\" = c."
    ));
    assert!(check.run(&["check", "a.elf"]).exits(1).stderr.contains("too large"));
}

#[test]
fn a_compiled_file_has_its_domains() {
    let sandbox = Sandbox::with_plus(
        "%use inequality/integers.  %use equality/strings.
         price : string -> integer -> type.  tea : price \"green tea\" 123456789012.",
    );
    sandbox.run(&["compile", "a.elf", "-o", "a.lfo"]).exits(0);
    let goal = "sigma [d : price (S ++ \" tea\") (2 * P)] P >= 0";
    for flags in [&[][..], &["--verify"]] {
        let answer = sandbox.run(&[&["query", goal, "a.lfo"], flags].concat()).exits(0).stdout;
        assert!(answer.contains("S = \"green\"") && answer.contains("P = 61728394506"), "{answer}");
    }
}

#[test]
fn a_region_without_end_is_searched_for_an_integer_point_to_the_end() {
    let sandbox = Sandbox::with_plus(
        "%use inequality/integers.  prism : integer -> integer -> type.
         - : prism N X <- Z >= 0 <- 3 * X + ~3 * Y + Z >= 1 <- N >= 3 * X + ~3 * Y + 5 * Z.
         %query 0 * prism 2 X.  %query 1 * prism 3 X.
         %query 0 * sigma [p : X >= 0] sigma [q : 1000000000000 >= X] prism 2 X.",
    );
    sandbox.run(&["run", "a.elf", "--max-steps", "100"]).exits(0);
}
