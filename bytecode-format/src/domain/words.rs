//! The relations on words, which are solved only once enough of their arguments are known.

use super::Function;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completion {
    Fails,
    Waits,
    /// It holds exactly if the argument at this position is this word.
    Needs(usize, u32),
}

/// What follows from the arguments of `+`, `*` or `/` that are known.
pub fn complete(relation: Function, arguments: [Option<u32>; 3]) -> Completion {
    use Function::{Product, Quotient, Sum};
    let (position, word) = match (relation, arguments) {
        (Sum, [Some(a), Some(b), _]) => (2, a.checked_add(b)),
        (Sum, [Some(a), None, Some(sum)]) => (1, sum.checked_sub(a)),
        (Sum, [None, Some(b), Some(sum)]) => (0, sum.checked_sub(b)),
        (Product, [Some(a), Some(b), _]) => (2, a.checked_mul(b)),
        (Product, [Some(a), None, Some(product)]) => (1, cofactor(product, a)),
        (Product, [None, Some(b), Some(product)]) => (0, cofactor(product, b)),
        (Quotient, [Some(a), Some(b), _]) => (2, a.checked_div(b)),
        _ => return Completion::Waits,
    };
    word.map_or(Completion::Fails, |word| Completion::Needs(position, word))
}

/// As in Twelf, 0 stands for all the words that give 0 when they are multiplied by 0.
fn cofactor(product: u32, factor: u32) -> Option<u32> {
    Some(product.checked_div(factor).unwrap_or(0)).filter(|other| other * factor == product)
}
