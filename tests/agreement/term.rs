//! β-normal terms with de Bruijn indices, and the formulas and programs made of them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Constant(&'static str),
    Bound(usize),
    /// A parameter, or a quantified variable that is yet to be instantiated.
    Name(usize),
    /// A logic variable. Its value is closed.
    Unknown(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Lambda(Box<Term>),
    Apply(Head, Vec<Term>),
}

impl Term {
    pub fn constant(name: &'static str, arguments: impl Into<Vec<Self>>) -> Self {
        Self::Apply(Head::Constant(name), arguments.into())
    }

    pub fn name(name: usize) -> Self {
        Self::Apply(Head::Name(name), Vec::new())
    }

    /// Rebuilds every application, innermost first. `rebuild` is told how many λs are around it.
    pub fn map(&self, depth: usize, rebuild: &dyn Fn(Head, Vec<Self>, usize) -> Self) -> Self {
        match self {
            Self::Lambda(body) => Self::Lambda(body.map(depth + 1, rebuild).into()),
            Self::Apply(head, arguments) => {
                rebuild(*head, arguments.iter().map(|it| it.map(depth, rebuild)).collect(), depth)
            }
        }
    }

    fn shifted(&self, by: usize) -> Self {
        self.map(0, &|head, arguments, depth| match head {
            Head::Bound(index) if index >= depth => Self::Apply(Head::Bound(index + by), arguments),
            _ => Self::Apply(head, arguments),
        })
    }

    pub fn apply(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments.into_iter().fold(self, |function, value| match function {
            Self::Apply(head, mut arguments) => {
                arguments.push(value);
                Self::Apply(head, arguments)
            }
            Self::Lambda(body) => body.map(0, &|head, arguments, depth| match head {
                Head::Bound(index) if index == depth => value.shifted(depth).apply(arguments),
                Head::Bound(index) if index > depth => {
                    Self::Apply(Head::Bound(index - 1), arguments)
                }
                _ => Self::Apply(head, arguments),
            }),
        })
    }

    /// `value` has no loose index.
    pub fn replace(&self, name: usize, value: &Self) -> Self {
        self.map(0, &|head, arguments, _| match head == Head::Name(name) {
            true => value.clone().apply(arguments),
            false => Self::Apply(head, arguments),
        })
    }

    /// Binds each name with a λ. `self` has no loose index.
    pub fn abstracted(self, names: &[usize]) -> Self {
        names.iter().rev().fold(self, |body, &name| {
            let body = body.map(0, &|head, arguments, depth| {
                Self::Apply(
                    if head == Head::Name(name) { Head::Bound(depth) } else { head },
                    arguments,
                )
            });
            Self::Lambda(body.into())
        })
    }

    pub fn mentions(&self, sought: Head) -> bool {
        match (self, sought) {
            (Self::Lambda(body), Head::Bound(index)) => body.mentions(Head::Bound(index + 1)),
            (Self::Lambda(body), _) => body.mentions(sought),
            (Self::Apply(head, arguments), _) => {
                *head == sought || arguments.iter().any(|it| it.mentions(sought))
            }
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Lambda(body) => 1 + body.size(),
            Self::Apply(_, arguments) => 1 + arguments.iter().map(Self::size).sum::<usize>(),
        }
    }

    /// η-contracts everywhere, but leaves each logic variable all its arguments.
    pub fn contracted(&self) -> Self {
        let body = match self {
            Self::Apply(head, arguments) => {
                return Self::Apply(*head, arguments.iter().map(Self::contracted).collect());
            }
            Self::Lambda(body) => body.contracted(),
        };
        if let Self::Apply(head, arguments) = &body
            && !matches!(head, Head::Unknown(_))
            && let [rest @ .., Self::Apply(Head::Bound(0), none)] = &arguments[..]
            && let function = Self::Apply(*head, rest.to_vec())
            && none.is_empty()
            && !function.mentions(Head::Bound(0))
        {
            // The λ is vacuous, so any argument removes it.
            return Self::Lambda(function.into()).apply([Self::name(0)]);
        }
        Self::Lambda(body.into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Base {
    /// `i`
    Individual,
    /// `tp`
    Index,
    /// `tm A`
    Indexed(Term),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub domains: Vec<Type>,
    pub target: Base,
}

/// A goal or a clause.
#[derive(Clone, Debug)]
pub enum Formula {
    /// A family applied to all its arguments, the implicit ones too.
    Atom(Term),
    All(usize, Box<Formula>),
    Implies(Box<Formula>, Box<Formula>),
}

impl Formula {
    pub fn implies(self, conclusion: Self) -> Self {
        Self::Implies(self.into(), conclusion.into())
    }

    pub fn replace(&self, name: usize, value: &Term) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(atom.replace(name, value)),
            Self::All(bound, body) => Self::All(*bound, body.replace(name, value).into()),
            Self::Implies(left, right) => {
                left.replace(name, value).implies(right.replace(name, value))
            }
        }
    }

    pub fn mentions(&self, name: usize) -> bool {
        match self {
            Self::Atom(atom) => atom.mentions(Head::Name(name)),
            Self::All(_, body) => body.mentions(name),
            Self::Implies(left, right) => left.mentions(name) || right.mentions(name),
        }
    }
}

/// A clause or a goal with its free variables.
#[derive(Clone, Debug)]
pub struct Statement {
    pub variables: Vec<usize>,
    pub formula: Formula,
}

#[derive(Clone, Debug)]
pub struct Family {
    pub name: &'static str,
    /// They may mention [`FAMILY_INDEX`], which is then an implicit first argument.
    pub domains: Vec<Type>,
    pub is_indexed: bool,
    pub is_deterministic: bool,
}

pub const FAMILY_INDEX: usize = 0;

#[derive(Clone, Debug)]
pub struct Variable {
    pub classifier: Type,
    /// Whether the source leaves it without a binder.
    pub is_free: bool,
}

#[derive(Debug, Default)]
pub struct Case {
    /// What each [`Head::Name`] in the rest stands for.
    pub variables: Vec<Variable>,
    pub definitions: Vec<(&'static str, Type, Term)>,
    pub families: Vec<Family>,
    pub clauses: Vec<Statement>,
    pub goals: Vec<Statement>,
}
