//! The assignments of the `%where`s that bear on a structure being made.

use std::cell::Cell;

use lfvm_bytecode_format::Map;
use lfvm_compiler::elaborate::Given;
use lfvm_compiler::lf::{Meaning, NameSort, Signature, StructureId, View};
use lfvm_compiler::source::Diagnostic;
use lfvm_compiler::syntax::ast::{Assignment, Identifier, Term, TermKind, Value};

/// The way from a declaration out to the first `%where` around it, innermost step first.
#[derive(Clone, Copy)]
pub(super) enum Route<'r> {
    End,
    /// Out of the substructure with this name.
    Structure(&'r str, &'r Route<'r>),
    Where(&'r Assignments<'r>, &'r Route<'r>),
}

/// Those of one signature expression.
pub(super) struct Assignments<'a> {
    all: &'a [Assignment<'a>],
    view: View,
    /// The positions of those for each path.
    positions: Map<&'a str, Vec<usize>>,
    is_used: Vec<Cell<bool>>,
}

impl<'a> Assignments<'a> {
    pub fn new(all: &'a [Assignment<'a>], view: View) -> Self {
        let mut positions = Map::<_, Vec<_>>::default();
        for (position, assignment) in all.iter().enumerate() {
            positions.entry(assignment.path.text).or_default().push(position);
        }
        Self { all, view, positions, is_used: vec![Cell::new(false); all.len()] }
    }

    /// Those for a constant, or those for a structure, which are used from here on.
    fn take(&self, path: &str, sort: NameSort) -> impl Iterator<Item = &'a Assignment<'a>> {
        let positions = self.positions.get(path).into_iter().flatten();
        positions.filter(move |&&it| sort_of(&self.all[it]) == sort).map(|&position| {
            self.is_used[position].set(true);
            &self.all[position]
        })
    }

    /// Fails if the signature had no use for one.
    pub fn check_used(&self) -> Result<(), Diagnostic> {
        let Some(position) = self.is_used.iter().position(|it| !it.get()) else { return Ok(()) };
        let unused = &self.all[position];
        let (what, note) = match sort_of(unused) {
            NameSort::Structure => {
                ("structure", "one that it only opens or renames does not count")
            }
            _ => ("constant", "one that it only opens or solves for does not count"),
        };
        let message = format!("the signature declares no {what} `{}`", unused.path.text);
        Err(Diagnostic::error(unused.path.span, message).with_note(note))
    }

    /// The constant at the path `rest` in the structure `source`.
    fn component<'p>(
        &self,
        signature: &Signature,
        source: Identifier,
        rest: &'p str,
    ) -> Result<Given<'p>, Diagnostic> {
        let structure = structure_named(signature, self.view, source)?;
        let Some(Meaning::Constant(_)) = signature.member(structure, NameSort::Constant, rest)
        else {
            let message = format!("`{}` has no constant `{rest}`", source.text);
            return Err(Diagnostic::error(source.span, message));
        };
        let value = Term { kind: TermKind::Name(rest), span: source.span };
        Ok(Given { value, view: View::of(structure) })
    }
}

impl<'r> Route<'r> {
    /// The route from inside a substructure.
    pub fn within(&'r self, name: &'r str) -> Self {
        if let Self::End = self { Self::End } else { Self::Structure(name, self) }
    }

    fn steps(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |step| match step {
            Self::End => None,
            Self::Structure(_, rest) | Self::Where(_, rest) => Some(**rest),
        })
    }

    /// Each `%where` on the route, with the path by which it knows what is here called `name`.
    pub fn paths(self, name: &str) -> Vec<(&'r Assignments<'r>, String)> {
        let (mut path, mut paths) = (name.to_owned(), Vec::new());
        for step in self.steps() {
            match step {
                Self::End => {}
                Self::Structure(name, _) => path = format!("{name}.{path}"),
                Self::Where(assignments, _) => paths.push((assignments, path.clone())),
            }
        }
        paths
    }

    /// Notes that the signature declares a structure, and checks those that are given for it.
    pub fn meet_structure(self, signature: &Signature, name: &str) -> Result<(), Diagnostic> {
        for (assignments, path) in self.paths(name) {
            for assignment in assignments.take(&path, NameSort::Structure) {
                if let Value::Structure(source) = assignment.value {
                    structure_named(signature, assignments.view, source)?;
                }
            }
        }
        Ok(())
    }
}

/// The values of the constant with these [paths](Route::paths): given to it, or with a structure
/// that holds it.
pub(super) fn values<'p>(
    signature: &Signature,
    paths: &'p [(&'p Assignments<'p>, String)],
) -> Result<Vec<Given<'p>>, Diagnostic> {
    let mut values = Vec::new();
    for (assignments, path) in paths {
        let owners = path.match_indices('.').map(|(end, _)| (&path[..end], NameSort::Structure));
        for (start, sort) in owners.chain([(path.as_str(), NameSort::Constant)]) {
            for assignment in assignments.take(start, sort) {
                values.push(match assignment.value {
                    Value::Term(value) => Given { value, view: assignments.view },
                    Value::Structure(source) => {
                        assignments.component(signature, source, &path[start.len() + 1..])?
                    }
                });
            }
        }
    }
    Ok(values)
}

fn sort_of(assignment: &Assignment) -> NameSort {
    match assignment.value {
        Value::Term(_) => NameSort::Constant,
        Value::Structure(_) => NameSort::Structure,
    }
}

pub(super) fn structure_named(
    signature: &Signature,
    view: View,
    Identifier { text, span }: Identifier,
) -> Result<StructureId, Diagnostic> {
    if let Some(Meaning::Structure(id)) = signature.meaning(view, NameSort::Structure, text) {
        return Ok(id);
    }
    let error = Diagnostic::error(span, format!("undeclared structure `{text}`"));
    Err(match signature.meaning(view, NameSort::Signature, text) {
        Some(_) => {
            error.with_note(format!("it is a signature: `%struct s : {text}.` makes a structure"))
        }
        None => error,
    })
}
