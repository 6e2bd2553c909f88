//! A case in Twelf's syntax. Implicit arguments are left out, and ascriptions determine them.

use crate::term::{Base, Case, Formula, Head, Term, Type};

const CONSTRUCTORS: &str = "\
i : type.  a : i.  b : i.  f : i -> i.  g : i -> i -> i.
l : (i -> i) -> i.  m : i -> (i -> i -> i) -> i.  k : ((i -> i) -> i) -> i.
tp : type.  o : tp.  arr : tp -> tp -> tp.
tm : tp -> type.  any : tm A.  inj : i -> tm o.  pack : tm A -> i.
ap : tm (arr A B) -> tm A -> tm B.  lm : (tm A -> tm B) -> tm (arr A B).
";

impl Case {
    pub fn implicit_count(&self, constant: &str) -> usize {
        match constant {
            "any" | "pack" => 1,
            "ap" | "lm" => 2,
            _ => self.families.iter().any(|it| it.name == constant && it.is_indexed).into(),
        }
    }

    pub fn signature(&self) -> String {
        let mut text = CONSTRUCTORS.to_owned();
        for (name, classifier, value) in &self.definitions {
            text +=
                &format!("{name} : {} = {}.\n", self.classifier(classifier), self.term(value, 0));
        }
        for family in &self.families {
            text += &format!("{} : {}type.\n", family.name, self.domains(&family.domains));
            if family.is_deterministic {
                text += &format!("%deterministic {}.\n", family.name);
            }
        }
        for (number, clause) in self.clauses.iter().enumerate() {
            text += &format!("c{number} : {}.\n", self.formula(&clause.formula));
        }
        text
    }

    pub fn formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::Atom(atom) => self.term(atom, 0),
            Formula::All(name, body) => {
                let classifier = self.classifier(&self.variables[*name].classifier);
                format!("({{v{name}:{classifier}}} {})", self.formula(body))
            }
            Formula::Implies(left, right) => {
                format!("({} -> {})", self.formula(left), self.formula(right))
            }
        }
    }

    fn domains(&self, domains: &[Type]) -> String {
        domains.iter().map(|domain| self.classifier(domain) + " -> ").collect()
    }

    fn classifier(&self, classifier: &Type) -> String {
        let target = match &classifier.target {
            Base::Individual => "i".to_owned(),
            Base::Index => "tp".to_owned(),
            Base::Indexed(index) => format!("tm {}", self.term(index, 0)),
        };
        match &classifier.domains[..] {
            [] => target,
            domains => format!("({}{target})", self.domains(domains)),
        }
    }

    fn term(&self, term: &Term, depth: usize) -> String {
        let (head, arguments) = match term {
            Term::Lambda(body) => return format!("([x{depth}] {})", self.term(body, depth + 1)),
            Term::Apply(head, arguments) => (*head, arguments),
        };
        let arguments: Vec<_> = arguments.iter().map(|it| self.term(it, depth)).collect();
        let (function, implicit) = match head {
            Head::Constant(name) => (name.to_owned(), self.implicit_count(name)),
            Head::Bound(index) => (format!("x{}", depth - 1 - index), 0),
            Head::Name(name) => (self.variable(name), 0),
            Head::Unknown(_) => unreachable!("only the solver makes logic variables"),
        };
        match (head, &arguments[implicit..]) {
            (Head::Constant("any"), _) => format!("(any : tm {})", arguments[0]),
            (Head::Constant("lm"), [body]) => {
                format!("(lm {body} : tm (arr {} {}))", arguments[0], arguments[1])
            }
            (_, []) => function,
            (_, explicit) => format!("({function} {})", explicit.join(" ")),
        }
    }

    fn variable(&self, name: usize) -> String {
        let variable = &self.variables[name];
        let Type { domains, target } = &variable.classifier;
        if !variable.is_free {
            format!("v{name}")
        } else if domains.is_empty() && !matches!(target, Base::Indexed(_)) {
            format!("V{name}")
        } else {
            format!("(V{name} : {})", self.classifier(&variable.classifier))
        }
    }
}
