//! From a mode as written to a mode for each argument of the family.

use crate::elaborate;
use crate::lf::{Binder, ConstId, Head, Node, Store, Term};
use crate::meta::Directive;
use crate::meta::fault::{Checked, Fault};
use crate::meta::theory::Modes;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, Mode, ModeSpec};

/// An argument whose mode is written.
#[derive(Clone, Copy)]
struct Written<'a> {
    mode: Mode,
    name: &'a str,
    span: Span,
}

impl Directive<'_> {
    /// The family and the modes of all its arguments, which respect their dependencies.
    pub(in crate::meta) fn read_modes(&mut self, spec: &ModeSpec<'_>) -> Checked<(ConstId, Modes)> {
        let (family, written) = match *spec {
            ModeSpec::Short { family, arguments, span } => self.short(&family, arguments, span)?,
            ModeSpec::Full { binders, head, span } => self.full(binders, &head, span)?,
        };
        // The names mean nothing, and developments repeat them: Twelf objects only to the first.
        if let [first, others @ ..] = &written[..]
            && let Some(again) = others.iter().find(|it| it.name == first.name && it.name != "_")
        {
            let message = format!("`{}` stands for two arguments", again.name);
            return Err(Fault::new(message).at(again.span));
        }
        let store = Store::new(self.signature);
        let (binders, _) = store.telescope(self.signature.constant(family).classifier);
        Ok((family, complete(&store, &binders, &written)?))
    }

    /// [`Directive::read_modes`] where `-1` has no meaning.
    pub(in crate::meta) fn read_plain_modes(
        &mut self,
        spec: &ModeSpec<'_>,
    ) -> Checked<(ConstId, Modes)> {
        let (family, modes) = self.read_modes(spec)?;
        if modes.contains(&Mode::UniqueOutput) {
            return Err(Fault::new("the mode `-1` belongs in `%unique`").at(spec.span()));
        }
        Ok((family, modes))
    }

    fn short<'a>(
        &self,
        name: &Identifier<'_>,
        arguments: &[(Mode, Identifier<'a>)],
        span: Span,
    ) -> Checked<(ConstId, Vec<Written<'a>>)> {
        let family = self.subject(name)?;
        if self.signature.is_always_expanded(family) {
            let message = format!("`{}` is an abbreviation, which has no mode", name.text);
            return Err(Fault::new(message).at(name.span));
        }
        self.check_arity(family, arguments.len(), span)?;
        let written = |&(mode, Identifier { text, span }): &_| Written { mode, name: text, span };
        Ok((family, arguments.iter().map(written).collect()))
    }

    fn full<'a>(
        &mut self,
        binders: &[(Mode, ast::Binder<'a>)],
        head: &ast::Term<'a>,
        span: Span,
    ) -> Checked<(ConstId, Vec<Written<'a>>)> {
        let context: Vec<_> = binders.iter().map(|&(_, binder)| binder).collect();
        let formula = elaborate::quantified(self.signature, &context, head, span)?;
        let store = Store::new(self.signature);
        let (quantified, atom) = store.telescope(formula);
        let (Node::App(Head::Const(family), spine), true) =
            (store.node(atom), quantified.len() == binders.len())
        else {
            return Err(Fault::new("expected a type family and its arguments").at(head.span));
        };
        self.check_known(family, head.span)?;
        self.check_claimable(family, head.span)?;
        let written = |&argument: &Term| match store.eta_head(argument) {
            Some(Head::Bound(index)) => {
                let (mode, binder) = binders[binders.len() - 1 - index as usize];
                Ok(Written { mode, name: binder.name.unwrap_or("_"), span: binder.span })
            }
            _ => Err(Fault::new("each argument, implicit or not, must be a variable with a mode")
                .at(head.span)),
        };
        Ok((family, store.spine(spine).iter().map(written).collect::<Checked<_>>()?))
    }

    /// Fails unless the family takes `count` explicit arguments.
    pub(in crate::meta) fn check_arity(
        &self,
        family: ConstId,
        count: usize,
        span: Span,
    ) -> Checked {
        let constant = self.signature.constant(family);
        let (binders, _) = Store::new(self.signature).telescope(constant.classifier);
        let expected = binders.len() - constant.implicit as usize;
        if count == expected {
            return Ok(());
        }
        let (name, plural) = (self.signature.name_of(family), if expected == 1 { "" } else { "s" });
        Err(Fault::new(format!("`{name}` takes {expected} argument{plural}, not {count}")).at(span))
    }
}

/// How much a mode says. What an argument's type mentions must have a mode that says as much.
fn strength(mode: Mode) -> u8 {
    match mode {
        Mode::Unrestricted => 0,
        Mode::Output => 1,
        Mode::UniqueOutput => 2,
        Mode::Input => 3,
    }
}

/// Gives the arguments before the `written` ones the weakest modes that the later ones allow.
fn complete(store: &Store<'_>, binders: &[Binder], written: &[Written<'_>]) -> Checked<Modes> {
    let implicit = binders.len() - written.len();
    let mut modes = vec![Mode::Unrestricted; implicit];
    modes.extend(written.iter().map(|argument| argument.mode));
    for (user, binder) in binders.iter().enumerate().rev() {
        for index in 0..store.loose(binder.domain) {
            let used = user - 1 - index as usize;
            if strength(modes[used]) >= strength(modes[user])
                || !store.mentions(binder.domain, index)
            {
                continue;
            }
            match used.checked_sub(implicit) {
                None => modes[used] = modes[user],
                Some(used) => return Err(too_weak(written[used], written[user - implicit])),
            }
        }
    }
    Ok(modes.into())
}

fn too_weak(used: Written<'_>, user: Written<'_>) -> Box<Fault> {
    let needed = match user.mode {
        Mode::Input => "an input (+)",
        Mode::UniqueOutput => "an input (+) or a unique output (-1)",
        Mode::Output | Mode::Unrestricted => "an input (+) or an output (-)",
    };
    let message =
        format!("`{}` must be {needed}, since the type of `{}` mentions it", used.name, user.name);
    Fault::new(message).at(used.span)
}
