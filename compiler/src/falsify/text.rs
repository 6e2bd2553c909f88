//! A counterexample as source that reconstructs to the same terms.

use super::{Case, Instance};
use crate::elaborate;
use crate::lf::{Signature, Store, Term};
use crate::print::{Options, Printer, TooLarge};
use crate::readback;
use crate::syntax::Parser;

/// A ground case and its conclusion.
#[derive(Clone, Debug)]
pub struct CaseText {
    /// The type and the value of each explicit input.
    pub inputs: Vec<(String, String)>,
    /// The types of the outputs. An output that another's type mentions is a free variable.
    pub goal: String,
}

impl Instance {
    /// Types are ascribed only in a text that would otherwise leave something open. `source` is the
    /// signature without generators. The goal starts with the output `first`, if that is given.
    pub fn text(
        &self,
        store: &mut Store<'_>,
        source: &Signature,
        ground: &Case,
        first: Option<u32>,
        options: Options,
    ) -> Result<CaseText, TooLarge> {
        let (outputs, moment) = (self.conclusion(store, ground), source.now);
        let mut premises = outputs.premises(store);
        premises.sort_by_key(|&it| Some(it) != first);
        let types = self.explicit.iter().map(|&input| self.inputs[input].classifier);
        let types = Vec::from_iter(types.map(|it| store.instantiate_free(it, &ground.values)));
        let mut forms = |terms: &[Term]| {
            let [plain, ascribed] = [false, true].map(|ascribed| {
                let terms = Vec::from_iter(terms.iter().map(|&it| readback::simplified(store, it)));
                let printer = Printer::new(store, moment, Options { ascribed, ..options });
                let mut printer = printer.with_variables(&outputs.variables);
                terms.iter().map(|&term| printer.term(term)).collect::<Result<Vec<_>, _>>()
            });
            Ok::<_, TooLarge>(Vec::from_iter(plain?.into_iter().zip(ascribed?)))
        };
        let exact_type = |(plain, ascribed): (String, String)| {
            let arity = |text| elaborate::arity(source, moment, text);
            let is_exact = plain == ascribed || arity(&plain) == arity(&ascribed);
            if is_exact { plain } else { ascribed }
        };

        let values = Vec::from_iter(self.explicit.iter().map(|&input| ground.values[input]));
        let typings = forms(&types)?.into_iter().map(exact_type).zip(forms(&values)?);
        let inputs = typings.map(|(classifier, (plain, ascribed))| {
            let is_exact = loads(source, &format!("_ : {classifier} = {plain}."));
            (classifier, if is_exact { plain } else { ascribed })
        });
        let inputs = inputs.collect();

        let goals = premises.iter().map(|&index| outputs.variables[index as usize].classifier);
        let goals = forms(&Vec::from_iter(goals))?.into_iter().map(exact_type);
        let sigma = if source.lookup("sigma").is_some() { "%sigma%" } else { "sigma" };
        let goal = goals.rev().reduce(|rest, goal| format!("{sigma} [_:{goal}] {rest}"));
        Ok(CaseText { inputs, goal: goal.unwrap_or_default() })
    }
}

fn loads(signature: &Signature, text: &str) -> bool {
    let mut parser = Parser::new(Default::default(), text);
    let parsed =
        parser.declaration(&|name| signature.fixity(signature.lookup(name)?, signature.now));
    matches!(parsed, Some(Ok(declaration)) if elaborate::is_well_typed(signature, &declaration))
}
