//! The normal form of a string, in time and space that are linear in it and in its term.

use std::ops::Range;

use super::form::{Atom, Form, LIGHT, Normalizer};
use super::text::{Segment, Text};
use super::{Terms, Value, View};
use crate::Map;

/// What has been read, from the left. The form of each operation in it is a stretch of it.
#[derive(Default)]
struct Tape {
    text: String,
    /// Each with the length of the text before it.
    atoms: Vec<(usize, Atom)>,
}

#[derive(Clone, Copy)]
struct Position {
    text: usize,
    atoms: usize,
}

impl Position {
    fn weight(self) -> usize {
        self.text + self.atoms * size_of::<Segment>()
    }
}

impl Tape {
    fn end(&self) -> Position {
        Position { text: self.text.len(), atoms: self.atoms.len() }
    }

    fn repeat(&mut self, &Range { start, end }: &Range<Position>) {
        let Position { text, atoms } = self.end();
        self.text.extend_from_within(start.text..end.text);
        self.atoms.extend_from_within(start.atoms..end.atoms);
        self.atoms[atoms..].iter_mut().for_each(|it| it.0 += text - start.text);
    }

    /// The value of all from `start` on, if that has no atom.
    fn value_from(&self, start: Position) -> Option<Value> {
        (start.atoms == self.atoms.len()).then(|| Value::Text(self.text[start.text..].into()))
    }

    fn into_form(self) -> Form {
        if self.atoms.is_empty() {
            return Form::Value(Value::Text(self.text));
        }
        let (mut segments, mut done) = (Vec::new(), 0);
        for (offset, atom) in self.atoms {
            segments
                .extend([Segment::Literal(self.text[done..offset].into()), Segment::Atom(atom)]);
            done = offset;
        }
        segments.push(Segment::Literal(self.text[done..].into()));
        Form::Text(Text::from_iter(segments))
    }
}

impl<H: Terms> Normalizer<'_, H> {
    pub(super) fn flatten(&mut self, root: H::Term) -> Result<Form, H::Error> {
        enum Task<T> {
            Visit(T),
            /// The operation that started at this position ends.
            Finish(T, Position),
        }
        let (mut tasks, mut tape) = (vec![Task::Visit(root)], Tape::default());
        let (mut stretches, mut charged) = (Map::default(), 0);
        while let Some(task) = tasks.pop() {
            self.host.charge(1)?;
            let here = tape.end();
            match task {
                Task::Visit(term) => {
                    self.visits += 1;
                    match self.host.view(term)? {
                        View::Literal(Value::Text(text)) => tape.text.push_str(&text),
                        // Only ill-typed code has one.
                        View::Literal(_) => {}
                        View::Leaf(atom) => tape.atoms.push((here.text, self.atom(atom, false)?)),
                        View::Compound(atom) => {
                            tape.atoms.push((here.text, self.atom(atom, true)?))
                        }
                        View::Operation(_, operands) => match stretches.get(&term) {
                            Some(stretch) => tape.repeat(stretch),
                            None => {
                                tasks.push(Task::Finish(term, here));
                                tasks.extend(operands.into_iter().rev().map(Task::Visit));
                            }
                        },
                    }
                }
                Task::Finish(term, start) => {
                    stretches.insert(term, start..here);
                    if tasks.is_empty() {
                        self.host.charge(here.weight())?;
                    }
                    if (here.text - start.text <= LIGHT || tasks.is_empty())
                        && let Some(value) = tape.value_from(start)
                    {
                        self.host.evaluated(term, &value);
                    }
                }
            }
            // Asking each time that it has doubled keeps the charges linear.
            if !tasks.is_empty() && tape.end().weight() > 2 * charged {
                charged = tape.end().weight();
                self.host.charge(charged)?;
            }
        }
        Ok(tape.into_form())
    }
}
