//! Parts of a theory as text.

use super::Theory;
use crate::lf::{ConstId, Signature, Store};
use crate::print::{Options, Printer, TooLarge};

impl Theory {
    /// The families that can occur in a declared one, itself included, newest first.
    pub fn subordinates(&self, signature: &Signature, family: ConstId) -> Vec<ConstId> {
        let below = self.subordination.explore_all(vec![family], signature.now);
        let mut families = below.common(&below);
        families.sort_by(|one, other| other.cmp(one));
        families
    }

    /// The `%block` that a name stands for, if any. A union lists the blocks that it comes to.
    pub fn block_declaration(
        &self,
        signature: &Signature,
        name: &str,
        options: Options,
    ) -> Result<Option<String>, TooLarge> {
        let Some((name, moment)) = signature.lookup_block(name) else { return Ok(None) };
        let Some(world) = self.blocks.newest(name, moment) else { return Ok(None) };
        let mut text = format!("%block {}", signature.names.spelling(name));
        let Some(block) = world.first().filter(|it| world.len() == 1 && it.name == name) else {
            let names = Vec::from_iter(world.iter().map(|it| signature.names.spelling(it.name)));
            return Ok(Some(format!("{text} = ({}).", names.join(" | "))));
        };
        let mut store = Store::new(signature);
        let (binders, _) = store.telescope(block.context);
        let (some, parameters) = binders.split_at(block.some as usize);
        let mut printer = Printer::new(&mut store, signature.now, options);
        text.push_str(if some.is_empty() { " :" } else { " : some" });
        for (binders, next) in [(some, " block"), (parameters, ".")] {
            for &binder in binders {
                let domain = printer.term(binder.domain)?;
                text.extend([" {", printer.enter(binder), ":", &domain, "}"]);
            }
            text.push_str(next);
        }
        Ok(Some(text))
    }
}
