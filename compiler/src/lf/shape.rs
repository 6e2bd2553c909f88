//! Where a type of Elf has its Σs, which is all that its translation to LF forgets.

use std::sync::Arc;

use crate::stack::deeper;

/// A simple type in which every part without a Σ is a leaf, as is the default.
#[derive(Clone, Debug, Default)]
pub struct Shape(Option<Arc<Compound>>);

#[derive(Debug)]
struct Compound {
    is_product: bool,
    parts: [Shape; 2],
    width: usize,
    size: usize,
}

/// The outermost layer of a [`Shape`].
pub(crate) enum Layer<'a> {
    Plain,
    Arrow(&'a Shape, &'a Shape),
    Product(&'a Shape, &'a Shape),
}

impl Shape {
    pub(crate) const PLAIN: Self = Self(None);

    /// The most Σs, and Πs around them, in one type. Abbreviations can double them with each line.
    pub(crate) const MOST_CONNECTIVES: usize = 1 << 14;

    pub(crate) fn arrow(domain: Self, range: Self) -> Self {
        if domain.is_plain() && range.is_plain() {
            return Self::PLAIN;
        }
        Self::compound(false, range.width(), [domain, range])
    }

    pub(crate) fn product(first: Self, second: Self) -> Self {
        Self::compound(true, first.width() + second.width(), [first, second])
    }

    fn compound(is_product: bool, width: usize, parts: [Self; 2]) -> Self {
        let size = 1 + parts[0].size() + parts[1].size();
        Self(Some(Arc::new(Compound { is_product, parts, width, size })))
    }

    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn layer(&self) -> Layer<'_> {
        match self.0.as_deref() {
            None => Layer::Plain,
            Some(Compound { is_product: true, parts: [a, b], .. }) => Layer::Product(a, b),
            Some(Compound { parts: [a, b], .. }) => Layer::Arrow(a, b),
        }
    }

    /// The domain and the range of the shape of a function.
    pub(crate) fn split(&self) -> [Self; 2] {
        match self.layer() {
            Layer::Arrow(domain, range) => [domain.clone(), range.clone()],
            _ => [Self::PLAIN; 2],
        }
    }

    /// How many *components* an object of this shape has: the LF objects that stand for it.
    pub(crate) fn width(&self) -> usize {
        self.0.as_ref().map_or(1, |it| it.width)
    }

    fn size(&self) -> usize {
        self.0.as_ref().map_or(0, |it| it.size)
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.size() > Self::MOST_CONNECTIVES
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => {
                Arc::ptr_eq(a, b)
                    || (a.is_product, a.size) == (b.is_product, b.size)
                        && deeper(|| a.parts == b.parts)
            }
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

impl Eq for Shape {}

impl Drop for Compound {
    fn drop(&mut self) {
        deeper(|| drop(std::mem::take(&mut self.parts)));
    }
}
