//! Checking the decision trees.

use super::{Checked, Verifier, entry_of};
use crate::bytes::ensure;
use crate::{Code, END_OF_CLAUSES, Index, Key, Register, Step, Switch};

impl Verifier<'_> {
    /// Checks a decision tree. Each switch has one parent, so this takes linear time.
    pub(super) fn index(&mut self, code: &Code, index: &Index, arity: usize) -> Checked {
        let mut is_checked = vec![false; index.switches.len()];
        // With each target, its depth, and the registers known to hold a constant there, and its key.
        let mut pending = vec![(index.root, 0, Vec::<(Register, Key)>::new())];
        while let Some((target, depth, known)) = pending.pop() {
            let is_clause = |entry| code.clause_at(entry).is_some();
            match target.step() {
                Step::Fail => {}
                Step::Clause(entry) => ensure(is_clause(entry), "an index leads to no clause")?,
                Step::Alternatives(start) => {
                    let rest = entry_of(&index.alternatives, start as usize..)?;
                    let count = rest.iter().take_while(|&&entry| is_clause(entry)).count();
                    let is_list = count >= 2 && rest.get(count) == Some(&END_OF_CLAUSES);
                    ensure(is_list, "a list of alternatives is broken")?;
                }
                Step::Switch(number) => {
                    let switch = *entry_of(&index.switches, number as usize)?;
                    let seen = std::mem::replace(&mut is_checked[number as usize], true);
                    ensure(!seen && depth < Switch::MAX_DEPTH, "an index is no shallow tree")?;
                    ensure(
                        self.finds_subterm(switch, arity, &known),
                        "a switch looks outside the goal",
                    )?;
                    let cases = entry_of(&index.cases, switch.cases())?;
                    let is_sound = cases.iter().all(|case| !case.key.is_defined())
                        && cases.is_sorted_by(|a, b| a.key < b.key);
                    ensure(is_sound, "the cases of a switch are not constants in order")?;
                    let mut known = known;
                    known.retain(|entry| entry.0 != switch.to);
                    for case in cases {
                        self.head(case.key)?;
                        pending.push((
                            case.target,
                            depth + 1,
                            [&known[..], &[(switch.to, case.key)]].concat(),
                        ));
                    }
                    pending.extend([
                        (switch.otherwise, depth + 1, known.clone()),
                        (switch.flexible, depth + 1, known),
                    ]);
                }
            }
        }
        Ok(())
    }

    fn finds_subterm(&mut self, switch: Switch, arity: usize, known: &[(Register, Key)]) -> bool {
        if switch.argument == 0 {
            return switch.from == switch.to && usize::from(switch.from) < arity;
        }
        let parent = known.iter().find(|entry| entry.0 == switch.from);
        let children = parent.and_then(|entry| self.arity(entry.1).ok());
        usize::from(switch.to) >= arity
            && children.is_some_and(|n| usize::from(switch.argument) <= n)
    }
}
