//! Closed terms of `examples/abstract-machines` that have a value under either strategy: they are
//! simply typed, and recur only on the predecessor of a number.

use fastrand::Rng;

#[derive(Clone, PartialEq)]
enum Type {
    Bool,
    Nat,
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
}

fn pair(left: &Type, right: &Type) -> Type {
    Type::Pair(left.clone().into(), right.clone().into())
}

fn function(from: &Type, to: &Type) -> Type {
    Type::Function(from.clone().into(), to.clone().into())
}

pub fn term(rng: Rng) -> String {
    let mut generator = Generator { rng, variables: Vec::new() };
    let ty = generator.ty(2);
    generator.computation(&ty, 3)
}

struct Generator {
    rng: Rng,
    /// The types of `x0`, `x1` and so on.
    variables: Vec<Type>,
}

impl Generator {
    fn ty(&mut self, depth: u32) -> Type {
        match self.rng.u8(..if depth == 0 { 2 } else { 6 }) {
            0 => Type::Bool,
            1 => Type::Nat,
            2 => pair(&self.ty(depth - 1), &self.ty(depth - 1)),
            _ => function(&self.ty(depth - 1), &self.ty(depth - 1)),
        }
    }

    fn term(&mut self, ty: &Type, depth: u32) -> String {
        let fitting = (0..self.variables.len()).filter(|&level| self.variables[level] == *ty);
        match self.rng.choice(fitting.collect::<Vec<_>>()) {
            Some(level) if depth == 0 || self.rng.bool() => format!("x{level}"),
            _ if depth > 0 && self.rng.u8(..3) > 0 => self.computation(ty, depth - 1),
            _ => self.construction(ty, depth.saturating_sub(1)),
        }
    }

    fn construction(&mut self, ty: &Type, depth: u32) -> String {
        match ty {
            Type::Bool if depth > 0 => format!("(prim atom? @ {})", self.term(&Type::Nat, depth)),
            Type::Bool => format!("(const {})", self.rng.bool()),
            Type::Nat if self.rng.u8(..3) == 0 => "(const zero)".to_owned(),
            Type::Nat => format!("(constr succ {})", self.term(ty, depth)),
            Type::Pair(left, right) => {
                format!("(pair {} {})", self.term(left, depth), self.term(right, depth))
            }
            Type::Function(from, to) if **from == Type::Nat && self.rng.bool() => {
                self.recursion(to, depth)
            }
            Type::Function(from, to) => self.abstraction(from, to, depth),
        }
    }

    fn computation(&mut self, ty: &Type, depth: u32) -> String {
        let other = self.ty(1);
        match self.rng.u8(..8) {
            0 => format!("(prim fst @ {})", self.term(&pair(ty, &other), depth)),
            1 => format!("(prim snd @ {})", self.term(&pair(&other, ty), depth)),
            2 => {
                let test = self.term(&Type::Bool, depth);
                format!("(if {test} {} {})", self.term(ty, depth), self.term(ty, depth))
            }
            3 => format!("({} @ {})", self.recursion(ty, depth), self.term(&Type::Nat, depth)),
            4 => {
                format!("({} @ {})", self.abstraction(&other, ty, depth), self.term(&other, depth))
            }
            _ => {
                let operator = self.term(&function(&other, ty), depth);
                format!("({operator} @ {})", self.term(&other, depth))
            }
        }
    }

    fn abstraction(&mut self, from: &Type, to: &Type, depth: u32) -> String {
        let level = self.variables.len();
        self.variables.push(from.clone());
        let body = self.term(to, depth);
        self.variables.pop();
        format!("(abs [x{level}] {body})")
    }

    /// A function from numbers to `ty`, by iteration.
    fn recursion(&mut self, ty: &Type, depth: u32) -> String {
        let (base, step) = (self.term(ty, depth), self.abstraction(ty, ty, depth));
        format!("(fix [f] abs [n] if (prim atom? @ n) {base} ({step} @ (f @ (prim untag @ n))))")
    }
}
