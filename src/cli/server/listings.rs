//! The commands that show the signature, or something about it.

use lfvm_compiler::lf::{ConstId, Role};
use lfvm_compiler::print::Form;
use lfvm_compiler::style;

use super::parameters::Style;
use super::{Halt, Outcome, echo, say_line, tex, transcript};
use crate::cli::streams::say;
use crate::{Diagnostic, Program};

pub struct Listings<'p> {
    pub program: &'p Program,
    pub style: Style,
}

impl Listings<'_> {
    /// That of a constant or a block.
    pub fn declaration(&self, name: &str) -> Outcome {
        if let Some(id) = self.program.lookup(name) {
            return Ok(say(&self.constant(id, Form::Quantified))?);
        }
        let Program { signature, theory, .. } = self.program;
        match theory.block_declaration(signature, name, self.style.print).map_err(Halt::refusal)? {
            Some(block) => say_line(self.style.fill(&block)),
            None => Err(Halt::Abort(format!("{name} has not been declared\n"))),
        }
    }

    pub fn signature(&self, form: Form) -> Outcome {
        Ok(self.constants().try_for_each(|id| say(&self.constant(id, form)))?)
    }

    pub fn tex(&self, form: Form) -> Outcome {
        // A shadowed constant is printed as `%c%`.
        let is_constant = |word: &str| self.program.lookup(word.trim_matches('%')).is_some();
        say_line(r"\begin{bigcode}")?;
        for id in self.constants() {
            say(&tex::markup(&self.constant(id, form), is_constant))?;
        }
        say_line(r"\end{bigcode}")
    }

    /// Each declared family, and those that can occur in it.
    pub fn subordination(&self) -> Outcome {
        let Program { signature, theory, .. } = self.program;
        let is_declared_family = |&id: &ConstId| {
            signature.constant(id).role == Role::Family
                && signature.constant(id).definition.is_none()
        };
        self.constants().filter(is_declared_family).try_for_each(|family| {
            let below = theory.subordinates(signature, family);
            let names = Vec::from_iter(below.into_iter().map(|it| signature.name_of(it)));
            let line = format!("{} |> {}", signature.name_of(family), names.join(" "));
            say_line(self.style.fill(&line))
        })
    }

    pub fn style_warnings(&self) -> Outcome {
        let Program { signature, sources, .. } = self.program;
        for warning in self.constants().flat_map(|id| style::check(signature, id)) {
            say(&transcript::diagnostic(&Diagnostic::located(warning, sources), self.style))?;
        }
        Ok(())
    }

    fn constants(&self) -> impl Iterator<Item = ConstId> {
        self.program.signature.written_after(0)
    }

    fn constant(&self, id: ConstId, form: Form) -> String {
        let signature = &self.program.signature;
        echo::constant(signature, id, signature.now, form, self.style)
    }
}
