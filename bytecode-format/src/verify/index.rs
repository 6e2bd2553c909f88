//! Checking the decision trees.

use super::{Checked, Verifier, entry_of};
use crate::bytes::ensure;
use crate::{Case, END_OF_CLAUSES, FamilyId, Key, Register, Step, Switch, Target};

impl Verifier<'_> {
    /// Checks a decision tree. Each switch has one parent, so this takes linear time.
    pub(super) fn index(&mut self, family: FamilyId, root: Target) -> Checked {
        let (code, arity) = (self.code, usize::from(self.family(family)?.arity));
        // With each target, its depth, and the registers known to hold a constant there, and its key.
        let mut pending = vec![(root, 0, Vec::<(Register, Key)>::new())];
        while let Some((target, depth, known)) = pending.pop() {
            let is_clause = |entry| self.clauses.get(&entry) == Some(&family);
            match target.step() {
                Step::Fail => {}
                Step::Clause(entry) => ensure(is_clause(entry), "an index leads to no clause")?,
                Step::Alternatives(start) => {
                    let rest = entry_of(&code.alternatives, start as usize..)?;
                    let count = rest.iter().take_while(|&&entry| is_clause(entry)).count();
                    let is_list = count >= 2 && rest.get(count) == Some(&END_OF_CLAUSES);
                    ensure(is_list, "a list of alternatives is broken")?;
                }
                Step::Switch(index) => {
                    let switch = *entry_of(&code.switches, index as usize)?;
                    let seen = std::mem::replace(&mut self.checked_switches[index as usize], true);
                    ensure(!seen && depth < Switch::MAX_DEPTH, "an index is no shallow tree")?;
                    ensure(
                        self.finds_subterm(switch, arity, &known),
                        "a switch looks outside the goal",
                    )?;
                    let cases = entry_of(&code.cases, switch.cases())?;
                    let is_constant = |case: &Case| {
                        case.key == Key::constant(case.key.symbol()) && !case.key.is_defined()
                    };
                    let is_sound =
                        cases.iter().all(is_constant) && cases.is_sorted_by(|a, b| a.key < b.key);
                    ensure(is_sound, "the cases of a switch are not constants in order")?;
                    let mut known = known;
                    known.retain(|entry| entry.0 != switch.to);
                    for case in cases {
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

    fn finds_subterm(&self, switch: Switch, arity: usize, known: &[(Register, Key)]) -> bool {
        if switch.argument == 0 {
            return switch.from == switch.to && usize::from(switch.from) < arity;
        }
        let parent = known.iter().find(|entry| entry.0 == switch.from);
        let children = parent.and_then(|entry| self.arities.get(&entry.1));
        usize::from(switch.to) >= arity
            && children.is_some_and(|&n| usize::from(switch.argument) <= n)
    }
}
