//! Identifiers that both Elpi and Teyjus accept and neither has a use for.

use super::domains::native_type;
use crate::hash::{Map, Set};
use crate::lf::{ConstId, Signature};

const KEYWORDS: &str = "\
    accum_sig accumulate as closed constraint div end exportdef external import infix infixl \
    infixr is kind local localkind macro mod mode module namespace nil o pi postfix postfixl pred \
    prefix prefixr prop rule shorten sig sigma type typeabbrev use_sig useonly variadic";

const BUILT_INS: &str = "\
    abs any arctan bool calc ceil chr close_in close_out closed_term cmp cmp_term cons constant \
    cos counter ctyp ctype declare_constraint diagnostic distinct_names dprint eof eq error fail \
    false ff findall_solutions float floor flush fst ge_ getenv gettimeofday ground_term gt gt_ \
    halt iabs if if2 in_stream input input_line int int_to_real int_to_string is_cdata le_ list ln \
    loc lookahead lt lt_ max min name names new_int new_safe none not occurs ok open_append \
    open_in open_out open_safe open_socket open_string option out_stream output pair pr print \
    print_constraints printterm prune quote_syntax rabs read readterm real real_to_string \
    rex_match rex_replace rex_split rhc safe same_term same_var sin size snd solve some sqrt \
    stash_in_safe std std_err std_in std_out stop string string_to_int string_to_term substring \
    system term_to_string time true truncate tt uvar var";

/// What the export declares for itself, with every name that starts with [`OWN_PREFIX`].
const OWN: &str = "hastype main";
const OWN_PREFIX: &str = "lf_";

fn reserved() -> impl Iterator<Item = &'static str> {
    [KEYWORDS, BUILT_INS, OWN].into_iter().flat_map(str::split_whitespace)
}

/// Whether Teyjus takes this as the name of a module.
pub fn is_module_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it))
        && !KEYWORDS.split_whitespace().any(|keyword| keyword == name)
}

/// Hands out names, each once.
#[derive(Default)]
pub(super) struct Pool {
    taken: Set<String>,
    /// The last number tried after each stem.
    numbers: Map<String, u32>,
}

impl Pool {
    /// The stem, or the stem and a number, avoiding the names of `outer` too.
    pub(super) fn fresh(&mut self, stem: String, outer: Option<&Self>) -> String {
        let mut name = stem.clone();
        let number = self.numbers.entry(stem.clone()).or_insert(1);
        while self.taken.contains(&name) || outer.is_some_and(|it| it.taken.contains(&name)) {
            *number += 1;
            name = format!("{stem}_{number}");
        }
        self.taken.insert(name.clone());
        name
    }
}

/// The identifier of each constant.
pub(super) struct Constants {
    names: Vec<String>,
    pub(super) pool: Pool,
}

impl Constants {
    pub(super) fn new(signature: &Signature) -> Self {
        let mut pool = Pool { taken: reserved().map(str::to_owned).collect(), ..Pool::default() };
        let mut ids: Vec<_> = (0..signature.constants().len() as u32).map(ConstId).collect();
        let mut names = vec![String::new(); ids.len()];
        // A name that needs no change goes to the constant that has it at the end of the program.
        ids.sort_by_cached_key(|&id| {
            let name = signature.name_of(id);
            (lower_case(name) != name, signature.lookup(name) != Some(id))
        });
        for id in ids {
            names[id.0 as usize] = match signature.builtin(id).and_then(native_type) {
                Some(native) => native.into(),
                None => pool.fresh(lower_case(signature.name_of(id)), None),
            };
        }
        Self { names, pool }
    }

    pub(super) fn name(&self, id: ConstId) -> &str {
        &self.names[id.0 as usize]
    }
}

/// A stem for a constant or a bound variable.
pub(super) fn lower_case(name: &str) -> String {
    let is_legal = name.chars().all(|it| is_plain(it) || it == '_');
    let mut stem = if is_legal { name.to_owned() } else { spelled_out(name) };
    // Elpi prints bound variables as `c0`, `c1` and so on.
    let is_like_bound = stem.strip_prefix('c').is_some_and(|rest| rest.parse::<u64>().is_ok());
    if !stem.starts_with(|first: char| first.is_ascii_lowercase())
        || stem.starts_with(OWN_PREFIX)
        || is_like_bound
    {
        stem.insert_str(0, "c_");
    }
    stem
}

/// A stem for a logic variable.
pub(super) fn upper_case(name: &str) -> String {
    let mut stem = spelled_out(name);
    if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
        stem.insert(0, 'X');
    }
    stem[..1].make_ascii_uppercase();
    stem
}

/// Words of ASCII letters, digits and primes, joined by single underscores. There is at least one.
fn spelled_out(name: &str) -> String {
    let has_word = name.contains(is_plain);
    let mut spaced = String::new();
    for character in name.chars() {
        match character {
            _ if is_plain(character) => spaced.push(character),
            '_' | '-' | '/' | '.' if has_word => spaced.push(' '),
            _ => match symbol(character) {
                Some(word) => spaced.extend([" ", word, " "]),
                None => spaced += &format!(" u{:04x} ", u32::from(character)),
            },
        }
    }
    let words: Vec<_> = spaced.split_whitespace().collect();
    if words.is_empty() { "x".into() } else { words.join("_") }
}

fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '\''
}

fn symbol(character: char) -> Option<&'static str> {
    Some(match character {
        '!' => "bang",
        '#' => "hash",
        '$' => "dollar",
        '&' => "and",
        '*' => "star",
        '+' => "plus",
        ',' => "comma",
        '-' => "dash",
        '/' => "slash",
        ';' => "semi",
        '<' => "lt",
        '=' => "eq",
        '>' => "gt",
        '?' => "what",
        '@' => "at",
        '\\' => "backslash",
        '^' => "hat",
        '_' => "under",
        '`' => "tick",
        '|' => "bar",
        '~' => "tilde",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_changed_no_more_than_it_must_be() {
        let names = ["plus_z", "e'", "of/app", "=>", "-", "0", "Nat", "→", "lf_once", "c1", "'a"];
        let expected = "plus_z e' of_app eq_gt dash c_0 c_Nat u2192 c_lf_once c_c1 c_'a";
        assert_eq!(names.map(lower_case).join(" "), expected);
        assert_eq!(["x", "_A_", "1", "Γ'"].map(upper_case), ["X", "A", "X1", "U0393_'"]);
    }

    #[test]
    fn a_pool_never_repeats_itself() {
        let (mut outer, mut pool) = (Pool::default(), Pool::default());
        outer.fresh("a_3".into(), None);
        let names = ["a", "a", "a_2", "a"].map(|stem| pool.fresh(stem.into(), Some(&outer)));
        assert_eq!(names, ["a", "a_2", "a_2_2", "a_4"]);
    }
}
