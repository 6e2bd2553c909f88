//! Binding the variables that are left as implicit arguments.

use super::components::Packing;
use super::draft::Parts;
use super::error::too_large;
use super::export::{Closure, Exporter};
use super::strict::{self, Laxity};
use crate::hash::{Map, Set};
use crate::lf::{
    Arena, Binder, ConstId, Constant, Definition, Feature, Landmark, Name, Names, Role, Signature,
    SourceMap, Store, Term,
};
use crate::source::{Diagnostic, Span};

/// Lasting, closed terms, ready to be declared.
pub(super) struct Generalized {
    pub classifier: Term,
    pub value: Option<Term>,
    pub packing: Packing,
    pub implicit: u32,
    /// See [`Signature::written_variables`].
    written_variables: Option<Term>,
    source_map: Option<SourceMap>,
}

impl Generalized {
    pub(super) fn new(
        signature: &mut Signature,
        scratch: &(Arena, Names),
        parts: Parts,
        span: Span,
    ) -> Result<Self, Diagnostic> {
        let Parts { classifier, value, mut packing, variables, implicit, mut landmarks } = parts;
        let mut exporter =
            Exporter::new(signature, scratch, &variables[..implicit], Closure::Bound);
        let mut export = |term| exporter.term(term, implicit as u32).ok_or_else(|| too_large(span));
        let (classifier, value) = (export(classifier)?, value.map(&mut export).transpose()?);
        packing.values.iter_mut().try_for_each(|it| export(*it).map(|copy| *it = copy))?;
        landmarks.retain_mut(|Landmark { feature, .. }| match feature {
            Feature::Omission { value, depth } => {
                exporter.term(*value, *depth).map(|copy| *value = copy).is_some()
            }
            _ => true,
        });
        if variables.len() > implicit {
            exporter = Exporter::new(signature, scratch, &variables, Closure::Bound);
        }
        let mut binders = exporter.binders(&variables).ok_or_else(|| too_large(span))?;
        name_all(signature, &mut binders);
        let (terms, kept) = (&mut signature.terms, &binders[..implicit]);
        let written_variables = (binders.len() > implicit).then(|| {
            let end = terms.type_kind();
            binders.iter().rfold(end, |body, &binder| terms.pi(binder, body))
        });
        let mut close = |value| kept.iter().rfold(value, |body, &binder| terms.lam(binder, body));
        packing.values.iter_mut().for_each(|it| *it = close(*it));
        Ok(Self {
            value: value.map(close),
            classifier: kept.iter().rfold(classifier, |body, &binder| terms.pi(binder, body)),
            packing,
            implicit: implicit as u32,
            written_variables,
            source_map: (!landmarks.is_empty()).then(|| SourceMap(landmarks.into())),
        })
    }

    pub(super) fn strictness(&self, signature: &Signature) -> Result<(), Laxity> {
        let mut values = self.value.iter().chain(&self.packing.values);
        values.try_for_each(|&value| strict::check(&Store::new(signature), value))
    }

    /// Adds the constant to the signature, as a family if its classifier is a kind.
    pub(super) fn install(
        self,
        signature: &mut Signature,
        name: &str,
        mut role: Role,
        is_abbreviation: bool,
        span: Span,
    ) -> ConstId {
        if self.packing.shape.width() > 1 {
            return self.install_components(signature, name, role, is_abbreviation, span);
        }
        let Self { classifier, value, packing, implicit, written_variables, source_map } = self;
        if Store::new(signature).target_family(classifier).is_none() {
            role = Role::Family;
        }
        let (name, moment) = (signature.qualify(name), signature.advance());
        let definition = value.map(|value| Definition { value, is_abbreviation });
        let constant = Constant { name, role, classifier, implicit, definition, moment, span };
        let id = signature.introduce(constant);
        packing.record(signature, id);
        signature.written_variables.extend(written_variables.map(|it| (id, it)));
        signature.source_maps.extend(source_map.map(|it| (id, it)));
        id
    }
}

/// Names each variable that has no name after the `%name` of its family, with a number.
fn name_all(signature: &mut Signature, binders: &mut [Binder]) {
    if binders.iter().all(|binder| binder.name.is_some()) {
        return;
    }
    let mut taken: Set<Name> = binders.iter().filter_map(|binder| binder.name).collect();
    let mut counters = Map::<Option<Name>, u32>::default();
    for binder in binders.iter_mut().filter(|binder| binder.name.is_none()) {
        let family = Store::new(signature).target_family(binder.domain);
        let preference = family.and_then(|family| signature.name_preferences.current(family));
        let stem = preference.and_then(|names| names.existential.first().copied());
        let counter = counters.entry(stem).or_default();
        while binder.name.is_none() {
            *counter += 1;
            let stem = stem.map_or("X", |stem| signature.names.spelling(stem));
            let spelling = format!("{stem}{counter}");
            let name = signature.names.intern(&spelling);
            if signature.lookup(&spelling).is_none() && taken.insert(name) {
                binder.name = Some(name);
            }
        }
    }
}
