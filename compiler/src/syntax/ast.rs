//! Syntax trees. They borrow from the source text and from the arena given to the parser.
//!
//! Operators are already resolved: `a + b` is `+` applied to `a` and `b`. Parentheses leave no
//! node behind. Names are not resolved.

use crate::lf::Fixity;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identifier<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// Whether a name that is neither bound nor declared stands for a free variable.
pub fn is_uppercase(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase() || first == '_')
        && name.bytes().all(|byte| byte != b'.')
}

/// A kind, a type or an object.
#[derive(Clone, Copy, Debug)]
pub struct Term<'a> {
    pub kind: TermKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TermKind<'a> {
    /// `type`
    Type,
    /// `_`
    Hole,
    /// A bound variable, a constant or a free variable.
    Name(&'a str),
    /// A function and at least one argument. In `(f a) b` the function is an application too.
    App(&'a Term<'a>, &'a [Term<'a>]),
    /// `domain -> range`, or `range <- domain`.
    Arrow { domain: &'a Term<'a>, range: &'a Term<'a> },
    /// `{x:A} B`
    Pi(&'a Binder<'a>, &'a Term<'a>),
    /// `[x:A] M`
    Lam(&'a Binder<'a>, &'a Term<'a>),
    /// `term : classifier`
    Ascription { term: &'a Term<'a>, classifier: &'a Term<'a> },
}

/// `x:A` or `x`, between braces or brackets.
#[derive(Clone, Copy, Debug)]
pub struct Binder<'a> {
    /// `None` for `_`.
    pub name: Option<&'a str>,
    pub classifier: Option<Term<'a>>,
    /// Includes the braces or brackets.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub kind: DeclarationKind<'a>,
    /// From the first token to the final dot.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum DeclarationKind<'a> {
    /// `c : A.`
    Constant {
        name: Identifier<'a>,
        classifier: Term<'a>,
    },
    /// `d : A = M.`
    Definition(Definition<'a>),
    /// `%abbrev d : A = M.` Without a value, `%abbrev c : A.` parses as a plain constant.
    Abbreviation(Definition<'a>),
    /// `%clause d : A = M.` Without a value, `%clause c : A.` parses as a plain constant.
    Clause(Definition<'a>),
    /// `%infix`, `%prefix` or `%postfix`.
    Fixity {
        operator: Identifier<'a>,
        fixity: Fixity,
    },
    /// `%name a X x.` or `%name a (X Y) (x y).`
    NamePreference {
        family: Identifier<'a>,
        existential: &'a [Identifier<'a>],
        universal: &'a [Identifier<'a>],
    },
    /// `%query expected tries goal.` An `%fquery goal.` asks for one solution.
    Query(Query<'a>),
    /// `%querytabled expected stages goal.`
    QueryTabled(Query<'a>),
    /// Any number of `%define`s, then `%solve c : A.`
    Solve(Solve<'a>),
    /// `%deterministic a b.`
    Deterministic(&'a [Identifier<'a>]),
    /// `%static c d.`
    Static(&'a [Identifier<'a>]),
    /// `%closed a b.`
    Closed(&'a [Identifier<'a>]),
    /// `%tabled a.`
    Tabled(Identifier<'a>),
    /// `%keepTable a.`, also spelled `%keeptable`.
    KeepTable(Identifier<'a>),
    /// `%use equality/integers.`
    Use(Identifier<'a>),
    /// `%compile a b.`
    Compile(&'a [Identifier<'a>]),
    /// `%theorem a : forall ... exists ... true.`
    Theorem(Theorem<'a>),
    /// `%prove depth order patterns.`
    Prove(Prove<'a>),
    /// `%establish depth order patterns.`
    Establish(Prove<'a>),
    /// `%trustme declaration`
    TrustMe(&'a Declaration<'a>),
    Meta(Meta<'a>),
    Module(Module<'a>),
}

impl DeclarationKind<'_> {
    /// The keyword of a directive that makes a claim.
    pub fn keyword(&self) -> Option<&'static str> {
        Some(match self {
            Self::Theorem(_) => "%theorem",
            Self::Prove(_) => "%prove",
            Self::Establish(_) => "%establish",
            Self::Meta(Meta::Mode(_)) => "%mode",
            Self::Meta(Meta::Covers(_)) => "%covers",
            Self::Meta(Meta::Unique(_)) => "%unique",
            Self::Meta(Meta::Block { .. } | Meta::BlockUnion { .. }) => "%block",
            Self::Meta(Meta::Worlds { .. }) => "%worlds",
            Self::Meta(Meta::Total(_)) => "%total",
            Self::Meta(Meta::Terminates(_)) => "%terminates",
            Self::Meta(Meta::Reduces { .. }) => "%reduces",
            Self::Meta(Meta::Freeze(_)) => "%freeze",
            Self::Meta(Meta::Thaw(_)) => "%thaw",
            Self::Meta(Meta::Subord(_)) => "%subord",
            Self::Meta(Meta::Assert(_)) => "%assert",
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Definition<'a> {
    /// `None` for `_`.
    pub name: Option<Identifier<'a>>,
    pub classifier: Option<Term<'a>>,
    pub value: Term<'a>,
    pub span: Span,
}

/// `A`, or `D : A` with an uppercase `D`.
#[derive(Clone, Copy, Debug)]
pub struct Goal<'a> {
    pub proof_name: Option<Identifier<'a>>,
    pub formula: Term<'a>,
    pub span: Span,
}

/// `None` stands for `*`.
#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    pub expected: Option<u64>,
    pub tries: Option<u64>,
    pub goal: Goal<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Solve<'a> {
    /// Their values may mention the free variables of `formula`.
    pub defines: &'a [Definition<'a>],
    /// `None` for `_`.
    pub name: Option<Identifier<'a>>,
    pub formula: Term<'a>,
    /// From `%solve` to the end of the formula.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Theorem<'a> {
    pub name: Identifier<'a>,
    /// The alternatives of `forallG`.
    pub contexts: &'a [Block<'a>],
    /// `forall*`
    pub implicit: &'a [Binder<'a>],
    /// `forall`
    pub universal: &'a [Binder<'a>],
    /// `exists`
    pub existential: &'a [Binder<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Prove<'a> {
    pub depth: u64,
    pub induction: Termination<'a>,
}

/// A claim about the signature. None changes what a query answers.
#[derive(Clone, Copy, Debug)]
pub enum Meta<'a> {
    /// `%mode`, of one family or of several in parentheses.
    Mode(&'a [ModeSpec<'a>]),
    Covers(&'a [ModeSpec<'a>]),
    Unique(&'a [ModeSpec<'a>]),
    /// `%block b : some ... block ....`
    Block {
        name: Identifier<'a>,
        block: Block<'a>,
    },
    /// `%block b = (b1 | b2).`
    BlockUnion {
        name: Identifier<'a>,
        blocks: &'a [Identifier<'a>],
    },
    /// `%worlds (b1 | b2) patterns.`
    Worlds {
        blocks: &'a [Identifier<'a>],
        patterns: &'a [CallPattern<'a>],
    },
    Total(Termination<'a>),
    Terminates(Termination<'a>),
    /// `%reduces smaller < larger patterns.`
    Reduces {
        smaller: Order<'a>,
        relation: Relation,
        larger: Order<'a>,
        patterns: &'a [CallPattern<'a>],
    },
    Freeze(&'a [Identifier<'a>]),
    Thaw(&'a [Identifier<'a>]),
    /// `%subord (a b) (c d).`: terms of the first family may occur in terms of the second.
    Subord(&'a [(Identifier<'a>, Identifier<'a>)]),
    Assert(&'a [CallPattern<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `+`
    Input,
    /// `-`
    Output,
    /// `-1`
    UniqueOutput,
    /// `*`
    Unrestricted,
}

#[derive(Clone, Copy, Debug)]
pub enum ModeSpec<'a> {
    /// `a +X -Y`.
    Short { family: Identifier<'a>, arguments: &'a [(Mode, Identifier<'a>)], span: Span },
    /// `+{X:A} -{Y:B} a X Y`
    Full { binders: &'a [(Mode, Binder<'a>)], head: Term<'a>, span: Span },
}

impl ModeSpec<'_> {
    pub fn span(&self) -> Span {
        let (Self::Short { span, .. } | Self::Full { span, .. }) = *self;
        span
    }
}

/// `some {X:A} block {x:B}`; in a theorem `pi` stands for `block`.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    pub some: &'a [Binder<'a>],
    pub parameters: &'a [Binder<'a>],
    pub span: Span,
}

/// `(a X _ Y)`
#[derive(Clone, Copy, Debug)]
pub struct CallPattern<'a> {
    pub family: Identifier<'a>,
    /// `None` for `_`.
    pub arguments: &'a [Option<Identifier<'a>>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Termination<'a> {
    pub order: Order<'a>,
    pub patterns: &'a [CallPattern<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Order<'a> {
    pub kind: OrderKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum OrderKind<'a> {
    /// `X`, or `(X Y)` with one argument for each of several mutually recursive families.
    Arguments(&'a [Identifier<'a>]),
    /// `{O1 O2}`
    Lexicographic(&'a [Order<'a>]),
    /// `[O1 O2]`
    Simultaneous(&'a [Order<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `=`
    Equal,
}

/// A name that is `None` is `_`.
#[derive(Clone, Copy, Debug)]
pub enum Module<'a> {
    /// `%sig S = signature.`
    Signature(Option<Identifier<'a>>, SignatureExpression<'a>),
    /// `%struct s : signature.`
    Structure(Option<Identifier<'a>>, SignatureExpression<'a>),
    /// `%struct s = t.`
    Alias(Option<Identifier<'a>>, Identifier<'a>),
    /// `%include signature.`
    Include(SignatureExpression<'a>),
    /// `%open s.`
    Open(Identifier<'a>),
}

/// A signature, and any number of `%where { assignments }`.
#[derive(Clone, Copy, Debug)]
pub struct SignatureExpression<'a> {
    pub base: SignatureBase<'a>,
    pub assignments: &'a [Assignment<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum SignatureBase<'a> {
    Name(Identifier<'a>),
    /// The text between the braces, not yet parsed.
    Body(Span),
}

/// `c := M.` or `%struct s := t.`
#[derive(Clone, Copy, Debug)]
pub struct Assignment<'a> {
    pub path: Identifier<'a>,
    pub value: Value<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    Term(Term<'a>),
    Structure(Identifier<'a>),
}
