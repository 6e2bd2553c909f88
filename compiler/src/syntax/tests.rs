use super::Parser;
use super::ast::*;
use crate::lf::{Associativity, Fixity};
use crate::source::FileId;

fn fixity(name: &str) -> Option<Fixity> {
    Some(match name {
        "+" => Fixity::Infix(Associativity::Left, 5),
        "^" => Fixity::Infix(Associativity::Right, 5),
        "==" => Fixity::Infix(Associativity::None, 5),
        "*" => Fixity::Infix(Associativity::Left, 6),
        "~" => Fixity::Prefix(5),
        "lo" => Fixity::Prefix(1),
        "hi" => Fixity::Prefix(9),
        "!" => Fixity::Postfix(5),
        "?" => Fixity::Postfix(1),
        _ => return None,
    })
}

fn show(term: &Term) -> String {
    let binder = |binder: &Binder| {
        let classifier = binder.classifier.map(|term| format!(":{}", show(&term)));
        format!("{}{}", binder.name.unwrap_or("_"), classifier.unwrap_or_default())
    };
    match term.kind {
        TermKind::Type => "type".into(),
        TermKind::Hole => "_".into(),
        TermKind::Name(name) => name.into(),
        TermKind::App(function, arguments) => {
            let parts: Vec<_> = std::iter::once(function).chain(arguments).map(show).collect();
            format!("({})", parts.join(" "))
        }
        TermKind::Arrow { domain, range } => format!("({} -> {})", show(domain), show(range)),
        TermKind::Pi(bound, body) => format!("({{{}}} {})", binder(bound), show(body)),
        TermKind::Lam(bound, body) => format!("([{}] {})", binder(bound), show(body)),
        TermKind::Ascription { term, classifier } => {
            format!("({} : {})", show(term), show(classifier))
        }
    }
}

/// The goal fully parenthesized, or the error.
fn goal(text: &str) -> String {
    match Parser::new(FileId(0), text).goal(&fixity) {
        Ok(goal) => show(&goal.formula),
        Err(error) => error.message,
    }
}

/// The text of each declaration, or the text that its error marks and the message.
fn declarations(text: &str) -> Vec<String> {
    let mut parser = Parser::new(FileId(0), text);
    let slice = |span: crate::source::Span| &text[span.start as usize..span.end as usize];
    std::iter::from_fn(|| {
        Some(match parser.declaration(&fixity)? {
            Ok(declaration) => slice(declaration.span).into(),
            Err(error) => format!("<{}> {}", slice(error.span), error.message),
        })
    })
    .collect()
}

#[test]
fn operators_group_as_in_twelf() {
    for (text, tree) in [
        ("f a b + c * d + e", "(+ (+ (f a b) (* c d)) e)"),
        ("a ^ b ^ c", "(^ a (^ b c))"),
        ("a -> b -> c", "(a -> (b -> c))"),
        ("a <- b <- c", "(c -> (b -> a))"),
        ("a + b -> c : type : k", "((((+ a b) -> c) : type) : k)"),
        ("f hi a b + c", "(+ (f (hi (a b))) c)"),
        ("f lo a + b", "(f (lo (+ a b)))"),
        ("a * lo b + c", "(* a (lo (+ b c)))"),
        ("~ ~ a", "(~ (~ a))"),
        ("f a ! b", "((! (f a)) b)"),
        ("a + b ? + c", "(+ (? (+ a b)) c)"),
        ("a ! ! + b", "(+ (! (! a)) b)"),
        ("a + f [x] x + y : t", "(+ a (f ([x] ((+ x y) : t))))"),
        ("a <- {x:t} b -> c", "(({x:t} (b -> c)) -> a)"),
        ("{_:a->b} λ' _ _x.", "({_:a->b} (λ' _ _x))"),
    ] {
        assert_eq!(goal(text), tree, "{text}");
    }
}

#[test]
fn malformed_terms_are_explained() {
    for (text, message) in [
        ("a <- b -> c", "`->` after `<-` is ambiguous"),
        ("a + b ^ c", "`^` after `+` is ambiguous"),
        ("a == b == c", "`==` after `==` is ambiguous"),
        ("~ a + b", "`+` after `~` is ambiguous"),
        ("a + b !", "`!` after `+` is ambiguous"),
        ("(+) a", "the operator `+` has no operand on its left"),
        ("a + ! b", "the operator `!` has no operand on its left"),
        ("a ->", "the operator `->` has no operand on its right"),
        ("f ~", "the operator `~` has no operand on its right"),
        ("[+] a", "`+` is an operator, so it cannot name a variable"),
        ("f (a", "this `(` is not closed"),
        ("{x:t] a", "expected `}`, found `]`"),
        ("f ()", "expected a term, found `)`"),
        ("", "expected a term, found the end of the input"),
        ("a. b", "expected the end of the goal, found `b`"),
        ("a -> \u{1}", "illegal control character"),
    ] {
        assert_eq!(goal(text), message, "{text}");
    }
}

#[test]
fn only_an_uppercase_name_before_a_colon_names_the_proof() {
    assert_eq!(goal("D : p a"), "(p a)");
    assert_eq!(goal("d : p a"), "(d : (p a))");
}

#[test]
fn comments_nest_and_percent_dot_ends_the_input() {
    let text = "%{ %{ }%. }% a : type. % b\n%%c\n%\nd %{}% : a. %. (";
    assert_eq!(declarations(text), ["a : type.", "d %{}% : a."]);
    for open in ["%{ %{ }% a : type.", "%{ %. }% a : type."] {
        let error = "<%{> this comment has no `}%` before the input ends or a `%.` ends it";
        assert_eq!(declarations(open), [error]);
    }
}

#[test]
fn every_directive_parses() {
    let all = [
        "_ : a = b.",
        "%abbrev d = a.",
        "%clause d : a = b.",
        "%infix none 9999 +.",
        "%prefix 0 a.",
        "%postfix 3 a.",
        "%name a X.",
        "%name a (X Y) (x y).",
        "%query 1 * D : a.",
        "%querytabled * 3 a.",
        "%define x = X : a %define _ : a = Y %solve _ : p X Y.",
        "%deterministic a b.",
        "%tabled a.",
        "%keeptable a.",
        "%keepTable a.",
        "%fquery D : a.",
        "%mode% why\n a.",
        "%freeze %a% %mode%2.",
        "%compile a.",
        "%mode + +X *Y -1Z -W.",
        "%covers (a +X) (b -Y).",
        "%unique +{X:a} -1{Y} p X Y.",
        "%block b : some {X:a} block {x:a} {d}.",
        "%block b = (c | d).",
        "%worlds (b | ) (a).",
        "%theorem t : forallG () true.",
        "%worlds () (a _) (b _ X).",
        "%trustme %total {X [(Y Z) W]} (a X Y W) (b X Z W).",
        "%terminates {} (a _).",
        "%reduces X <= Y (a X Y).",
        "%reduces [X] = [Y] (a X Y).",
        "%freeze a b.",
        "%thaw a.",
        "%subord (a b) (c d).",
        "%theorem t : forallG (some {A} pi {x} | pi {y}) forall* {X} forall {D} exists {E} true.",
        "%prove 3 D (t D _).",
        "%establish 3 {} (t _ _).",
        "%assert (t _ _).",
    ];
    assert_eq!(declarations(&all.join("\n")), all);
}

#[test]
fn malformed_directives_are_blamed_at_the_right_token() {
    for (text, blamed) in [
        ("%mode p +.", "<+>"),
        ("%mode p +x.", "<+x>"),
        ("%mode p X.", "<X>"),
        ("%name a x.", "<x>"),
        ("%total x (p x).", "<x>"),
        ("%worlds (a b) (p _).", "<b>"),
        ("%block b : some block.", "<block>"),
        ("%theorem t : exists {x} forall {y} true.", "<forall>"),
        ("%define x = X.", "<.>"),
        ("%query 1 99999999999999999999 a.", "<99999999999999999999>"),
        ("%comment.", "<%comment>"),
        ("_ : a.", "<_>"),
        ("a.b : c.", "<a.b>"),
        ("\"c.\" : a.", "<\"c.\">"),
    ] {
        let found = declarations(text);
        assert!(found.len() == 1 && found[0].starts_with(blamed), "{text}: {found:?}");
    }
}

#[test]
fn a_mode_is_split_from_its_name() {
    let mut parser = Parser::new(FileId(0), "%mode p +X -1Y -Z *W.");
    let kind = parser.declaration(&fixity).unwrap().unwrap().kind;
    let DeclarationKind::Meta(Meta::Mode([ModeSpec::Short { arguments, .. }])) = kind else {
        panic!("not a short mode: {kind:?}");
    };
    let found: Vec<_> = arguments.iter().map(|(mode, name)| (*mode, name.text)).collect();
    let modes = [Mode::Input, Mode::UniqueOutput, Mode::Output, Mode::Unrestricted];
    assert_eq!(found, modes.into_iter().zip(["X", "Y", "Z", "W"]).collect::<Vec<_>>());
}

#[test]
fn parsing_resumes_after_an_error() {
    let text = "a b c. . %infix left 10000 a. c : a). ok : a. z : a";
    let expected = [
        "<b> expected `:` or `=`, found `b`",
        "<.> expected a declaration, found `.`",
        "<10000> a precedence is at most 9999",
        "<)> this `)` closes nothing",
        "ok : a.",
        "<> expected `.` to end the declaration, found the end of the input",
    ];
    assert_eq!(declarations(text), expected);
}

#[test]
fn a_signature_that_is_not_closed_ends_the_text() {
    assert_eq!(declarations("%sig S = { a : b. c : d."), ["<{> this `{` is not closed"]);
}

#[test]
fn any_prefix_or_suffix_of_a_text_is_consumed_to_its_end() {
    let text = "é : {x:\"s\"} a.b + %{ c }% (~ [y] ! . %mode -{x} %( %total {[X ( . %trustme \"";
    for (cut, _) in text.char_indices() {
        for part in [&text[..cut], &text[cut..]] {
            assert!(declarations(part).len() <= part.len());
        }
    }
}

#[test]
fn depth_and_length_are_unbounded() {
    const COUNT: usize = 100_000;
    for text in [
        format!("c : {}a{}.", "(f ".repeat(COUNT), ")".repeat(COUNT)),
        format!("c : {}a.", "a ^ ".repeat(COUNT)),
        format!("c : {}a.", "a <- ".repeat(COUNT)),
        format!("c : {}a.", "{x} ~ ".repeat(COUNT)),
        format!("%total {}{} (a).", "{".repeat(COUNT), "}".repeat(COUNT)),
        format!("{}a : b.", "%trustme ".repeat(COUNT)),
    ] {
        assert!(declarations(&text) == [text]);
    }
}

#[test]
fn declared_names_are_found_in_broken_declarations() {
    let declared_names =
        |text| Parser::new(FileId(0), text).skip_declaration().unwrap().declared_names();
    assert_eq!(declared_names("% note\nc : (a."), ["c"]);
    assert_eq!(declared_names("%define x = X %solve d : p X."), ["x", "d"]);
    assert_eq!(declared_names("%infix lft 3 +."), ["+"]);
    assert_eq!(declared_names("a : {x:t} type b : type."), ["a", "b"]);
    assert!(declared_names("%mode p +X.").is_empty());
}
