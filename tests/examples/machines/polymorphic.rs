//! Closed, well-typed terms of `examples/system-f.elf`.

use std::fmt;

use fastrand::Rng;

/// Every one has a term, because each quantifier takes a term of its variable's type.
#[derive(Clone, PartialEq)]
enum Type {
    Variable(usize),
    Function(Box<Type>, Box<Type>),
    /// `all [a] a => T`. No variable in scope has the name of one that a type binds.
    All(usize, Box<Type>),
}

fn function(from: &Type, to: &Type) -> Type {
    Type::Function(from.clone().into(), to.clone().into())
}

impl Type {
    fn replace(&self, old: &Type, new: &Type) -> Type {
        match self {
            _ if self == old => new.clone(),
            Type::Variable(_) => self.clone(),
            Type::Function(from, to) => function(&from.replace(old, new), &to.replace(old, new)),
            Type::All(name, body) => Type::All(*name, body.replace(old, new).into()),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Variable(name) => write!(out, "a{name}"),
            Type::Function(from, to) => write!(out, "({from} => {to})"),
            Type::All(name, body) => write!(out, "(all [a{name}] a{name} => {body})"),
        }
    }
}

pub fn term(rng: Rng) -> String {
    let mut generator = Generator { rng, variables: Vec::new(), names: 0 };
    let ty = generator.ty(2);
    generator.application(&ty, 3)
}

struct Generator {
    rng: Rng,
    /// The types of `x0`, `x1` and so on. Each type variable in scope is among them.
    variables: Vec<Type>,
    /// How many type variables have been named.
    names: usize,
}

impl Generator {
    fn fresh_name(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn under<T>(&mut self, variable: &Type, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.variables.push(variable.clone());
        let generated = generate(self);
        self.variables.pop();
        generated
    }

    fn ty(&mut self, depth: u32) -> Type {
        if depth > 0 && self.rng.bool() {
            return function(&self.ty(depth - 1), &self.ty(depth - 1));
        }
        match self.rng.choice(&self.variables) {
            Some(known) if depth == 0 || self.rng.bool() => known.clone(),
            _ => {
                let name = self.fresh_name();
                let body = self.under(&Type::Variable(name), |it| it.ty(depth.saturating_sub(1)));
                Type::All(name, body.into())
            }
        }
    }

    /// A type that occurs in `ty`, outside its quantifiers.
    fn part<'a>(&mut self, ty: &'a Type) -> &'a Type {
        match (ty, self.rng.u8(..3)) {
            (Type::Function(part, _), 0) | (Type::Function(_, part), 1) => self.part(part),
            _ => ty,
        }
    }

    fn term(&mut self, ty: &Type, depth: u32) -> String {
        if depth > 0 && self.rng.u8(..4) > 0 {
            return self.application(ty, depth - 1);
        }
        let fitting = (0..self.variables.len()).filter(|&level| self.variables[level] == *ty);
        if let Some(level) = self.rng.choice(fitting.collect::<Vec<_>>()) {
            return format!("x{level}");
        }
        match ty {
            Type::Variable(_) => unreachable!("a type variable comes with a term"),
            Type::Function(from, to) => self.abstraction(from, to, depth),
            Type::All(bound, body) => {
                let variable = Type::Variable(self.fresh_name());
                let body = body.replace(&Type::Variable(*bound), &variable);
                format!("(tabs [{variable}] {})", self.abstraction(&variable, &body, depth))
            }
        }
    }

    fn abstraction(&mut self, from: &Type, to: &Type, depth: u32) -> String {
        let level = self.variables.len();
        format!("(abs {from} [x{level}] {})", self.under(from, |it| it.term(to, depth)))
    }

    fn application(&mut self, ty: &Type, depth: u32) -> String {
        if self.rng.bool() {
            let from = self.ty(1);
            let operator = self.term(&function(&from, ty), depth);
            return format!("({operator} @ {})", self.term(&from, depth));
        }
        let (part, name) = (self.part(ty), self.fresh_name());
        let general = Type::All(name, ty.replace(part, &Type::Variable(name)).into());
        format!("({} # {part} @ {})", self.term(&general, depth), self.term(part, depth))
    }
}
