//! What bounds a generator and makes its choices, as terms and the clauses that consume them.
//!
//! Each rule of a family has a *slot*. A goal takes one cell of fuel, which says in what order the
//! slots are tried. If it leaves the slot unbound, the machine tries all rules in its own order.
//!
//! ```text
//! next D endless K D endless.
//! next D (tick F) K D F.
//! next (tick D) (choice R F) K D F <- order R L _ <- member K L.
//! ```
//!
//! Backtracking into a random term seldom mends what failed beside it, so most random cells are
//! *firm*: their goal keeps its first solution. Some of those ask for the shallowest one, which keeps
//! the branches beside a deep one small.

use super::formulas::{Builder, Local, declare};
use crate::lf::{ConstId, Head, Signature, Term};

/// How many orders of the slots there are to choose from.
const ORDERS: usize = 256;

/// How far a generator may go. The *size* of what it finds is the number of cells that it used.
#[derive(Clone, Copy, Debug)]
pub enum Fuel {
    /// Everything, depth first.
    Endless,
    /// Everything up to a size.
    Size(u32),
    /// Things up to a size, and of some depth up to `depth`, in an order that the seed decides.
    Random { size: u32, depth: u32, seed: u64 },
}

/// The constants that fuel is made of and read with. All their arguments have the type `token`.
#[derive(Debug)]
pub(super) struct FuelRules {
    token: ConstId,
    endless: ConstId,
    empty: ConstId,
    tick: ConstId,
    pub(super) choice: ConstId,
    /// `firm How R F` is `choice R F` for a goal that keeps its first solution.
    pub(super) firm: ConstId,
    /// The values of `How`.
    full: ConstId,
    least: ConstId,
    /// `within How Depth Depth'` gives the depths that a firm goal tries.
    pub(super) within: ConstId,
    orders: Vec<ConstId>,
    pub(super) slots: Vec<ConstId>,
    /// `next Depth Fuel Slot Depth' Fuel'` takes a cell.
    pub(super) next: ConstId,
    /// `slot Fuel N Slot` gives an assumption its slot, by the `N`th cell.
    pub(super) slot: ConstId,
    /// `done Fuel` is the head of a goal's own clause.
    pub(super) done: ConstId,
}

impl FuelRules {
    pub(super) fn declare(signature: &mut Signature, slot_count: usize) -> Self {
        let token = declare(signature, |b| b.store.type_kind());
        let mut symbol = |arity: usize, is_family: bool| {
            declare(signature, |b| {
                let token = b.app(token, &[]);
                let target = if is_family { b.store.type_kind() } else { token };
                b.provided(target, &vec![token; arity])
            })
        };
        let [endless, empty, tick, choice, cons] = [0, 0, 1, 2, 2].map(|it| symbol(it, false));
        let [next, slot, done, order, member] = [5, 3, 1, 3, 2].map(|it| symbol(it, true));
        let [firm, full, least] = [3, 0, 0].map(|it| symbol(it, false));
        let within = symbol(3, true);
        let orders = Vec::from_iter((0..ORDERS).map(|_| symbol(0, false)));
        let slots = Vec::from_iter((0..slot_count).map(|_| symbol(0, false)));
        let rules = Self {
            token,
            endless,
            empty,
            tick,
            choice,
            firm,
            full,
            least,
            within,
            orders,
            slots,
            next,
            slot,
            done,
        };
        rules.declare_orders(signature, order, cons);
        rules.declare_clauses(signature, [order, member, cons]);
        rules
    }

    fn declare_clauses(&self, signature: &mut Signature, [order, member, cons]: [ConstId; 3]) {
        let Self { endless, empty, tick, choice, firm, full, least, within, next, slot, .. } =
            *self;
        let mut clause = |build: &dyn Fn(&mut Builder<'_, '_>, [Term; 6]) -> Term| {
            declare(signature, |b| {
                let all = self.tokens::<6>(b);
                let body = build(b, all.map(|it| it.term));
                // An unused binder would be a premise.
                let used = b.store.free_variables([body]);
                let is_used = |it: &Local| used.iter().any(|&i| it.head() == Head::Free(i));
                b.for_all(&Vec::from_iter(all.into_iter().filter(is_used)), body)
            });
        };
        clause(&|b, [k, l, ..]| {
            let list = b.app(cons, &[k, l]);
            b.app(member, &[k, list])
        });
        clause(&|b, [k, l, other, ..]| {
            let list = b.app(cons, &[other, l]);
            let (head, rest) = (b.app(member, &[k, list]), b.app(member, &[k, l]));
            b.provided(head, &[rest])
        });
        clause(&|b, [d, k, ..]| {
            let endless = b.app(endless, &[]);
            b.app(next, &[d, endless, k, d, endless])
        });
        clause(&|b, [d, k, f, ..]| {
            let fuel = b.app(tick, &[f]);
            b.app(next, &[d, fuel, k, d, f])
        });
        clause(&|b, [d, k, f, r, l, unused]| {
            let (depth, fuel) = (b.app(tick, &[d]), b.app(choice, &[r, f]));
            let head = b.app(next, &[depth, fuel, k, d, f]);
            let premises = [b.app(order, &[r, l, unused]), b.app(member, &[k, l])];
            b.provided(head, &premises)
        });
        clause(&|b, [n, k, ..]| {
            let fuel = b.app(endless, &[]);
            b.app(slot, &[fuel, n, k])
        });
        clause(&|b, [n, k, f, ..]| {
            let fuel = b.app(tick, &[f]);
            b.app(slot, &[fuel, n, k])
        });
        clause(&|b, [k, f, r, l, ..]| {
            let (fuel, zero) = (b.app(choice, &[r, f]), b.app(empty, &[]));
            let (head, drawn) = (b.app(slot, &[fuel, zero, k]), b.app(order, &[r, l, k]));
            b.provided(head, &[drawn])
        });
        clause(&|b, [n, k, f, r, ..]| {
            let (fuel, more) = (b.app(choice, &[r, f]), b.app(tick, &[n]));
            let (head, later) = (b.app(slot, &[fuel, more, k]), b.app(slot, &[f, n, k]));
            b.provided(head, &[later])
        });
        clause(&|b, [n, k, f, r, how, _]| {
            let (cell, plain) = (b.app(firm, &[how, r, f]), b.app(choice, &[r, f]));
            let (head, same) = (b.app(slot, &[cell, n, k]), b.app(slot, &[plain, n, k]));
            b.provided(head, &[same])
        });
        clause(&|b, [d, ..]| {
            let full = b.app(full, &[]);
            b.app(within, &[full, d, d])
        });
        clause(&|b, [d, ..]| {
            let (least, depth, one) = (b.app(least, &[]), b.app(tick, &[d]), self.ticks(b, 1));
            b.app(within, &[least, depth, one])
        });
        clause(&|b, [d, e, ..]| {
            let (least, depth, tried) = (b.app(least, &[]), b.app(tick, &[d]), b.app(tick, &[e]));
            let head = b.app(within, &[least, depth, tried]);
            let lower = b.app(within, &[least, d, e]);
            b.provided(head, &[lower])
        });
    }

    /// `order R List Slot` for each `R`: the slots shuffled, each first equally often, and any one.
    fn declare_orders(&self, signature: &mut Signature, order: ConstId, cons: ConstId) {
        let mut random = fastrand::Rng::with_seed(0);
        for (number, &name) in self.orders.iter().enumerate() {
            let mut slots = self.slots.clone();
            slots.swap(0, number % self.slots.len());
            random.shuffle(&mut slots[1..]);
            declare(signature, |b| {
                let list = slots.iter().rfold(b.app(self.empty, &[]), |rest, &slot| {
                    let slot = b.app(slot, &[]);
                    b.app(cons, &[slot, rest])
                });
                let (name, any) =
                    (b.app(name, &[]), b.app(slots[random.usize(..slots.len())], &[]));
                b.app(order, &[name, list, any])
            });
        }
    }

    pub(super) fn token(&self, builder: &mut Builder<'_, '_>) -> Term {
        builder.app(self.token, &[])
    }

    pub(super) fn tokens<const N: usize>(&self, builder: &mut Builder<'_, '_>) -> [Local; N] {
        let token = self.token(builder);
        std::array::from_fn(|_| builder.unnamed(token))
    }

    /// A number, in unary.
    pub(super) fn ticks(&self, builder: &mut Builder<'_, '_>, count: u32) -> Term {
        (0..count).fold(builder.app(self.empty, &[]), |rest, _| builder.app(self.tick, &[rest]))
    }

    /// The cells, and the depth for each premise. Random fuel also shuffles the premises at times.
    pub(super) fn supply(
        &self,
        builder: &mut Builder<'_, '_>,
        fuel: Fuel,
        premises: &mut [u32],
    ) -> (Term, Vec<Term>) {
        let (empty, count) = (builder.app(self.empty, &[]), premises.len());
        match fuel {
            Fuel::Endless => (builder.app(self.endless, &[]), vec![empty; count]),
            Fuel::Size(size) => (self.ticks(builder, size), vec![empty; count]),
            Fuel::Random { size, depth, seed } => {
                let mut random = fastrand::Rng::with_seed(seed);
                if random.bool() {
                    random.shuffle(premises);
                }
                let is_firm = random.u8(..8) > 0;
                let tenths_shallow = random.choice([0, 3, 5, 6, 7]).unwrap_or(0);
                let cells = (0..size).rfold(empty, |rest, position| {
                    let order = builder.app(self.orders[random.usize(..ORDERS)], &[]);
                    if position == 0 || !is_firm {
                        return builder.app(self.choice, &[order, rest]);
                    }
                    let how = if random.u8(..10) < tenths_shallow { self.least } else { self.full };
                    let how = builder.app(how, &[]);
                    builder.app(self.firm, &[how, order, rest])
                });
                // A later premise must often follow the terms that an earlier one has made.
                let depths = (0..count).map(|position| {
                    let more = if position == 0 { 0 } else { random.u32(..=depth) };
                    self.ticks(builder, depth + more)
                });
                (cells, depths.collect())
            }
        }
    }
}
