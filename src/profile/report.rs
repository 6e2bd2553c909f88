//! A profile in source terms. The names of the fields are those of the JSON.

use lfvm_bytecode_format::Cell;
use lfvm_compiler::lf::ConstId;
use lfvm_compiler::source::{Sources, Span};
use lfvm_vm::TableCounts;
use serde::Serialize;

use super::SortKey;
use super::findings::{self, Finding};
use super::record::{Cost, Counters, FamilyCounts, Label, Node, Rule, RuleCounts};
use crate::Program;

#[derive(Debug, Serialize)]
#[serde(tag = "event", rename = "profile")]
pub struct Report<'p> {
    pub(super) totals: Totals,
    pub(super) families: Vec<FamilyRow<'p>>,
    pub(super) clauses: Vec<ClauseRow<'p>>,
    pub(super) tables: Vec<TableRow<'p>>,
    pub(super) findings: Vec<Finding<'p>>,
    /// The call tree: the root first, and each frame after its parent.
    #[serde(skip)]
    pub(super) frames: Vec<Frame<'p>>,
    #[serde(skip)]
    pub(super) sources: &'p Sources,
}

#[derive(Debug, Serialize)]
pub struct Totals {
    pub searches: u64,
    pub solutions: u64,
    pub inferences: u64,
    pub wasted_inferences: u64,
    pub seconds: f64,
    pub inferences_per_second: u64,
    pub unifications: u64,
    pub occurs_checks: u64,
    pub cells_scanned: u64,
    pub beta_reductions: u64,
    pub postponed_equations: u64,
    pub heap_bytes: u64,
    pub peak_heap_bytes: u64,
    pub peak_trail_entries: u64,
    pub collections: u64,
}

/// A declaration. The assumptions of a family go by the family's, as does its solver.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Site<'p> {
    pub name: &'p str,
    pub file: &'p str,
    pub line: u32,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub assumptions: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub solver: bool,
    #[serde(skip)]
    pub span: Span,
}

/// What families and clauses are both measured by.
#[derive(Debug, Serialize)]
pub struct Work {
    pub inferences: u64,
    pub wasted_inferences: u64,
    pub own_seconds: f64,
    pub total_seconds: f64,
    pub heap_bytes: u64,
}

#[derive(Debug, Serialize)]
pub struct FamilyRow<'p> {
    #[serde(flatten)]
    pub site: Site<'p>,
    pub calls: u64,
    pub exits: u64,
    pub redos: u64,
    pub failures: u64,
    pub choice_points: u64,
    #[serde(flatten)]
    pub work: Work,
}

#[derive(Debug, Serialize)]
pub struct ClauseRow<'p> {
    #[serde(flatten)]
    pub site: Site<'p>,
    pub family: &'p str,
    pub tried: u64,
    pub skipped: u64,
    pub head_failures: u64,
    pub successes: u64,
    #[serde(flatten)]
    pub work: Work,
}

/// The tables of one family.
#[derive(Debug, Serialize)]
pub struct TableRow<'p> {
    #[serde(flatten)]
    pub site: Site<'p>,
    pub tables: u64,
    pub answers: u64,
    pub duplicates: u64,
    pub reuses: u64,
}

/// A node of the call tree, with its own weights.
#[derive(Debug)]
pub struct Frame<'p> {
    /// `None` at the root.
    pub site: Option<Site<'p>>,
    pub is_family: bool,
    pub parent: usize,
    pub nanoseconds: u64,
    pub heap_bytes: u64,
    pub tries: u64,
}

impl<'p> Report<'p> {
    pub(super) fn new(counters: &Counters, program: &'p Program) -> Self {
        let families = counters.families.entries().iter();
        let rules = counters.rules.entries().iter();
        let tables = counters.tables.entries().iter();
        let mut report = Self {
            totals: Totals::new(counters),
            families: families.map(|(id, counts)| FamilyRow::new(program, *id, counts)).collect(),
            clauses: rules.map(|(rule, counts)| ClauseRow::new(program, *rule, counts)).collect(),
            tables: tables.map(|&(id, counts)| TableRow::new(program, id, counts)).collect(),
            findings: findings::find(counters, program),
            frames: counters
                .tree
                .nodes
                .iter()
                .map(|it| Frame::new(program, counters, it))
                .collect(),
            sources: &program.sources,
        };
        report.sort(SortKey::default());
        report
    }
}

fn seconds(cost: Cost) -> f64 {
    cost.nanoseconds as f64 / 1e9
}

fn bytes(cells: u64) -> u64 {
    cells * size_of::<Cell>() as u64
}

impl Totals {
    fn new(counters: &Counters) -> Self {
        let Counters { searches, solutions, cost, counts, .. } = *counters;
        Self {
            searches,
            solutions,
            inferences: cost.calls,
            wasted_inferences: cost.wasted_calls,
            seconds: seconds(cost),
            inferences_per_second: (cost.calls as f64 / seconds(cost).max(1e-9)) as u64,
            unifications: counts.unifications,
            occurs_checks: counts.occurs_checks,
            cells_scanned: counts.cells_scanned,
            beta_reductions: counts.beta_reductions,
            postponed_equations: counts.postponed_equations,
            heap_bytes: bytes(counts.cells_allocated),
            peak_heap_bytes: bytes(counts.peak_heap_cells),
            peak_trail_entries: counts.peak_trail_entries,
            collections: counts.collections,
        }
    }
}

impl<'p> Site<'p> {
    pub fn of(program: &'p Program, constant: ConstId) -> Self {
        let span = program.signature.constant(constant).span;
        let file = program.sources.file(span.file);
        let (name, line) = (program.signature.name_of(constant), file.position(span.start).line);
        Self { name, file: &file.name, line, assumptions: false, solver: false, span }
    }

    pub fn of_rule(program: &'p Program, rule: Rule) -> Self {
        let solver = rule.clause.is_some_and(|it| program.solved_family(it).is_some());
        let site = Self::of(program, rule.clause.filter(|_| !solver).unwrap_or(rule.family));
        Self { assumptions: rule.clause.is_none(), solver, ..site }
    }

    /// No name has a space, so the label of assumptions or of a solver is no clause's.
    pub fn label(&self) -> String {
        match self {
            Self { assumptions: true, name, .. } => format!("assumed {name}"),
            Self { solver: true, name, .. } => format!("solver of {name}"),
            Self { name, .. } => (*name).into(),
        }
    }

    pub fn place(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }

    /// The key for source order.
    pub fn order(&self) -> (u32, u32) {
        (self.span.file.0, self.span.start)
    }
}

impl Work {
    fn new(own: Cost, total: Cost) -> Self {
        Self {
            inferences: total.calls,
            wasted_inferences: total.wasted_calls,
            own_seconds: seconds(own),
            total_seconds: seconds(total),
            heap_bytes: bytes(own.heap_cells),
        }
    }
}

impl<'p> FamilyRow<'p> {
    fn new(program: &'p Program, family: ConstId, counts: &FamilyCounts) -> Self {
        let FamilyCounts { calls, exits, redos, failures, choice_points, .. } = *counts;
        let (site, work) =
            (Site::of(program, family), Work::new(counts.own, counts.inclusive.total));
        Self { site, calls, exits, redos, failures, choice_points, work }
    }
}

impl<'p> ClauseRow<'p> {
    fn new(program: &'p Program, rule: Rule, counts: &RuleCounts) -> Self {
        let RuleCounts { tried, skipped, head_failures, successes, own, inclusive } = *counts;
        let (site, family) = (Site::of_rule(program, rule), program.signature.name_of(rule.family));
        let work = Work::new(own, inclusive.total);
        Self { site, family, tried, skipped, head_failures, successes, work }
    }
}

impl<'p> TableRow<'p> {
    fn new(program: &'p Program, family: ConstId, counts: TableCounts) -> Self {
        let TableCounts { tables, answers, duplicates, reuses } = counts;
        Self { site: Site::of(program, family), tables, answers, duplicates, reuses }
    }
}

impl<'p> Frame<'p> {
    fn new(program: &'p Program, counters: &Counters, node: &Node) -> Self {
        let site = match node.label {
            Label::Root => None,
            Label::Family(number) => Some(Site::of(program, counters.families.key(number))),
            Label::Rule(number) => Some(Site::of_rule(program, counters.rules.key(number))),
        };
        Self {
            site,
            is_family: matches!(node.label, Label::Family(_)),
            parent: node.parent as usize,
            nanoseconds: node.own.nanoseconds,
            heap_bytes: bytes(node.own.heap_cells),
            tries: node.tries,
        }
    }
}
