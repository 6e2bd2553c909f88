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
        ("%use inequality/integers. c : 2 > 1.", 33, "write `X >= Y + 1`"),
        ("%use inequality/integers. c : 1 <= 2.", 33, "as `Y >= X`"),
        ("%use equality/integers. c : 2 >= 1.", 31, "by `%use inequality/integers.`"),
        ("%use equality/rationals. c = 1 / 2.", 32, "without spaces, as `1/2`"),
        ("%use equality/rationals. c = ~1.5.", 30, "as `3/2` for 1.5"),
        ("%use equality/integers. c = -1.", 29, "is written `~1`"),
        ("c : integer.", 5, "by `%use equality/integers.`"),
        ("c : word32.", 5, "by `%use word32.`"),
        ("t : type. a : t. c = a == a.", 24, "undeclared identifier `==`"),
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

/// The limit on steps bounds the work between two calls as well.
#[test]
fn a_long_value_is_read_back_in_little_space_and_work() {
    for (sort, first, next, last) in [
        ("string", r#""""#, r#"("ab" ++ V)"#, "ab".repeat(30_000)),
        ("string", r#""""#, r#"(V ++ "ab")"#, "ab".repeat(30_000)),
        ("integer", "0", "(N + V)", "450015000".into()),
        ("integer", "1", "(10 * V)", "0".repeat(30_000)),
    ] {
        let sandbox = Sandbox::with_plus(&format!(
            "%use inequality/integers.  %use equality/strings.  r : integer -> {sort} -> type.
             r0 : r 0 {first}.  r1 : r N {next} <- N >= 1 <- r (N - 1) V.  %query 1 * r 30000 V."
        ));
        let run = sandbox.run(&["run", "a.elf", "--max-memory", "64M", "--max-steps", "200000"]);
        assert!(run.exits(0).stdout.contains(&last), "{next}");
    }
}

/// Too long to finish in quadratic time.
#[test]
fn a_long_sum_with_a_known_total_is_taken_apart() {
    for (domain, sort, sum) in
        [("integers", "integer", "X + S"), ("rationals", "rational", "S + X")]
    {
        let sandbox = Sandbox::with_plus(&format!(
            "%use inequality/{domain}.  list : type.  nil : list.  cons : {sort} -> list -> list.
             length : {sort} -> list -> type.  l0 : length 0 nil.
             l1 : length N (cons _ L) <- N >= 1 <- length (N - 1) L.
             sum : list -> {sort} -> type.  s0 : sum nil 0.  s1 : sum (cons X L) ({sum}) <- sum L S.
             ones : list -> type.  o0 : ones nil.  o1 : ones (cons 1 L) <- ones L.
             test : {sort} -> type.  t : test T <- length 10000 L <- sum L T <- ones L.
             %query 1 * test 10000.  %query 0 * test 10001."
        ));
        sandbox.run(&["run", "a.elf"]).exits(0);
    }
}

#[test]
fn bounds_that_tighten_take_little_space() {
    let sandbox = Sandbox::with_plus(
        "%use inequality/integers.  d : integer -> integer -> type.
         d0 : d 0 0.  d1 : d N (M + 1) <- N >= 1 <- d (N - 1) M.  %query 1 1 d Y 3000.",
    );
    let run = sandbox.run(&["run", "a.elf", "--max-memory", "32M"]).exits(0);
    assert!(run.stdout.contains("Y = 3000"), "{}", run.stdout);
}

#[test]
fn nothing_follows_of_a_declared_constant() {
    for (text, goal) in [
        ("%use inequality/integers. c : integer.", "c >= 0"),
        ("%use word32. c : word32.", "+ c 1 Y"),
    ] {
        let errors = Sandbox::with_plus(text).run(&["query", goal, "a.elf"]).exits(1).stderr;
        assert!(errors.contains(&format!("`{goal}` does not follow, as a declared")), "{errors}");
    }
}
