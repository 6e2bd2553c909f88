//! A stack whose length and slots native code can reach, as it cannot those of a `Vec`.

use std::ops::{Deref, DerefMut};

#[derive(Debug)]
pub(crate) struct Stack<T> {
    /// Those from `length` up hold nothing that matters.
    slots: Vec<T>,
    pub(crate) length: usize,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), length: 0 }
    }
}

impl<T: Copy> Stack<T> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    /// The address of the slots, and how many they are.
    #[cfg(native)]
    #[inline(always)]
    pub(crate) fn expose(&mut self) -> (usize, usize) {
        (self.slots.as_mut_ptr().expose_provenance(), self.slots.len())
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        match self.slots.get_mut(self.length) {
            Some(slot) => *slot = item,
            None => self.grow(item),
        }
        self.length += 1;
    }

    /// Fills a few slots at a time, so that little memory is touched before it is needed.
    #[cold]
    fn grow(&mut self, item: T) {
        self.slots.resize(self.length + (self.length / 16).max(8), item);
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.length = self.length.checked_sub(1)?;
        Some(self.slots[self.length])
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.slots[..self.length]
    }
}

impl<T> DerefMut for Stack<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.slots[..self.length]
    }
}
