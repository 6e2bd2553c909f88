use super::*;
use crate::{Cell, Clause, In, Index, Node, Out};

/// The constant 0 is a family and the others are objects. Each takes one argument.
struct Unary;

impl Declarations for Unary {
    fn family(&self, id: FamilyId) -> Option<Family> {
        (id.0 == 0).then_some(Family { id, arity: 1, implicit: 0 })
    }

    fn arity(&self, key: Key) -> Option<usize> {
        (key.constant_id() > 0).then_some(1)
    }
}

fn check(code: Code) -> Result<(), String> {
    let family = Unary.family(FamilyId(0)).unwrap();
    super::family(&FamilyUnit { family, code, index: Index::default() }, &Unary).map_err(|it| it.0)
}

/// Verifies one clause of the family.
fn verdict(instructions: &[Instruction]) -> Result<(), String> {
    let mut code = Code::default();
    code.instructions.extend(instructions);
    code.clauses.push(Clause { constant: 1, entry: 1, implied: 0 });
    check(code)
}

fn wrap(nodes: &mut Nodes, key: Key, child: Cell) -> Cell {
    nodes.add(Node::Plain { key, children: vec![child] })
}

#[test]
fn faults_in_a_block_are_named() {
    use Instruction::*;
    let key = Key::constant(2);
    let get = Get1 { key, term: In(0), a: Out(1) };
    let (share, enter) = (Share { term: In(0), to: Out(0) }, Enter { name: Out(1) });
    let unify = |left, right| Unify { left: In(left), right: In(right) };
    let wrap = |from| Put1 { key, a: In(from), to: Out(2) };
    let leave = Leave { names: 1, assumptions: 0 };
    assert_eq!(verdict(&[wrap(0), share, unify(0, 2), Proceed]), Ok(()));
    for (block, fault) in [
        (vec![wrap(0), unify(0, 2), Proceed], "a fresh mark may be false"),
        (vec![get, share, unify(0, 1), Proceed], "a fresh mark may be false"),
        (vec![get, get, Proceed], "a fresh mark may be false"),
        (vec![Get1Known { key, term: In(0), a: In(0) }, Proceed], "a fresh mark may be false"),
        (vec![enter, wrap(1), leave, unify(0, 2), Proceed], "a name is used outside its scope"),
        (vec![PutVariable { to: Out(u16::MAX) }, Proceed], "a register is reserved"),
        (vec![get], "a block has the wrong end"),
        (vec![Unify { left: In(0), right: In(1) }, Proceed], "a register is read unset"),
        (vec![get, Get0 { key, term: In(1) }, Proceed], MISMATCH),
        (vec![Proceed, Get0 { key, term: In(0) }], MISMATCH),
        (vec![enter, Proceed], "a scope is left open"),
        (vec![Leave { names: 0, assumptions: 1 }, Proceed], "a scope is left twice"),
    ] {
        assert_eq!(verdict(&block), Err(fault.to_owned()));
    }
}

#[test]
fn a_closed_function_mentions_no_name_above_its_own() {
    for (name, is_accepted) in [(0, true), (1, false)] {
        let mut code = Code::default();
        let function = wrap(&mut code.nodes, Key::new(Tag::Lambda, 0), Cell::name(name));
        wrap(&mut code.nodes, Key::constant(1), function);
        assert_eq!(check(code).is_ok(), is_accepted);
    }
}

#[test]
fn a_node_refers_only_to_earlier_ones() {
    let mut code = Code::default();
    wrap(&mut code.nodes, Key::constant(1), Key::constant(1).at(1));
    assert_eq!(check(code).unwrap_err(), "the code refers past the end of a table");
}

#[test]
fn a_definition_unfolds_to_a_declared_constant() {
    let verdict = |head| {
        let mut nodes = Nodes::default();
        let body = wrap(&mut nodes, head, Cell::name(0));
        let value = wrap(&mut nodes, Key::new(Tag::Lambda, 0), body);
        definition(&DefinitionUnit { constant: 5, value, nodes }, &Unary).map_err(|it| it.0)
    };
    assert_eq!([Key::constant(1), Key::definition(4)].map(verdict), [Ok(()), Ok(())]);
    for head in [Key::definition(5), Key::definition(6), Cell::name(0).key()] {
        let fault = verdict(head).unwrap_err();
        assert_eq!(fault, "a definition does not unfold to a declared constant");
    }
}
