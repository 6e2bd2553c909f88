//! Each goal as it was called, for the later ports that show it so.

/// By slot. A goal that the filter hides has no text.
#[derive(Default)]
pub(super) struct Texts {
    texts: Vec<Option<String>>,
    text_bytes: usize,
}

impl Texts {
    /// Fills the slot of a new goal, and forgets the goals from there up.
    pub fn put(&mut self, slot: u32, text: Option<String>) {
        let forgotten = self.texts.drain(slot as usize..).flatten();
        self.text_bytes -= forgotten.map(|it| it.capacity()).sum::<usize>();
        self.text_bytes += text.as_ref().map_or(0, String::capacity);
        self.texts.push(text);
    }

    pub fn get(&self, slot: u32) -> Option<&str> {
        self.texts[slot as usize].as_deref()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.texts) + self.text_bytes
    }
}
