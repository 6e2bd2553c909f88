//! The call tree as folded stacks and as a flame graph.

use clap::ValueEnum;
use lfvm_bytecode_format::hash_of;

use super::escape::{folded, markup};
use super::units::{duration, percent, quantity, size};
use crate::profile::Report;
use crate::profile::report::Frame;

const ROW_HEIGHT: usize = 20;
/// A frame with a smaller share of the whole is not drawn.
const LEAST_SHARE: f64 = 1e-4;

/// What the width of a frame stands for.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Weight {
    /// Nanoseconds
    Time,
    /// Clauses and assumptions tried, which is the same in every run
    Tries,
    /// Bytes allocated
    Heap,
}

impl Weight {
    fn of(self, frame: &Frame) -> u64 {
        match self {
            Self::Time => frame.nanoseconds,
            Self::Tries => frame.tries,
            Self::Heap => frame.heap_bytes,
        }
    }

    fn text(self, weight: u64) -> String {
        match self {
            Self::Time => duration(weight as f64 / 1e9),
            Self::Tries => quantity(weight, "try", "tries"),
            Self::Heap => size(weight),
        }
    }
}

impl Frame<'_> {
    fn label(&self) -> String {
        self.site.map_or("all".into(), |site| site.label())
    }

    fn title(&self) -> String {
        self.site.map_or(self.label(), |site| format!("{} ({})", site.label(), site.place()))
    }

    /// Families are cool and clauses warm. A name has the same shade wherever it is.
    fn color(&self) -> String {
        let Some(site) = self.site else { return "#d5d9e0".into() };
        let shade = hash_of(site.name) % 36;
        if self.is_family {
            format!("hsl({},60%,80%)", 190 + shade)
        } else {
            format!("hsl({},90%,70%)", 12 + shade)
        }
    }
}

/// Where a frame is drawn, in units of weight and in rows.
#[derive(Clone, Copy, Default)]
struct Extent {
    start: u64,
    width: u64,
    depth: usize,
}

impl Report<'_> {
    /// One line for each stack, as `flamegraph.pl`, inferno and speedscope read them.
    pub fn folded(&self, weight: Weight) -> String {
        let mut stacks = vec![self.frames[0].title()];
        for frame in &self.frames[1..] {
            stacks.push(format!("{};{}", stacks[frame.parent], folded(&frame.title())));
        }
        let weights = self.frames.iter().map(|frame| weight.of(frame));
        let weighed = stacks.iter().zip(weights).filter(|&(_, weight)| weight > 0);
        let mut lines: Vec<_> = weighed.map(|(stack, own)| format!("{stack} {own}\n")).collect();
        lines.sort();
        lines.concat()
    }

    /// An SVG that fills the width that it is given. It has no script.
    pub fn flame_graph(&self, weight: Weight) -> String {
        let extents = self.extents(weight);
        let whole = extents[0].width.max(1) as f64;
        let all = self.frames.iter().zip(&extents);
        let drawn: Vec<_> = all.filter(|(_, it)| it.width as f64 >= LEAST_SHARE * whole).collect();
        let rows = drawn.iter().map(|(_, extent)| extent.depth).max().unwrap_or(0) + 1;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"100%\" height=\"{}\" \
             font-family=\"monospace\" font-size=\"12\">\n",
            rows * ROW_HEIGHT
        );
        for (frame, extent) in drawn {
            // An inner `svg` clips the label to its frame.
            svg += &format!(
                "<svg x=\"{:.4}%\" y=\"{}\" width=\"{:.4}%\" height=\"{ROW_HEIGHT}\"><g>\
                 <title>{}: {}, {}</title>\
                 <rect width=\"100%\" height=\"100%\" fill=\"{}\" stroke=\"#fff\"/>\
                 <text x=\"4\" y=\"14\">{}</text></g></svg>\n",
                100.0 * extent.start as f64 / whole,
                (rows - 1 - extent.depth) * ROW_HEIGHT,
                100.0 * extent.width as f64 / whole,
                markup(&frame.title()),
                weight.text(extent.width),
                percent(extent.width as f64, whole),
                frame.color(),
                markup(&frame.label()),
            );
        }
        svg + "</svg>\n"
    }

    /// Siblings are in the order that the search first reached them.
    fn extents(&self, weight: Weight) -> Vec<Extent> {
        let own = |frame| Extent { width: weight.of(frame), ..Extent::default() };
        let mut extents: Vec<_> = self.frames.iter().map(own).collect();
        for (index, frame) in self.frames.iter().enumerate().skip(1).rev() {
            extents[frame.parent].width += extents[index].width;
        }
        let mut filled = vec![0; extents.len()];
        for (index, frame) in self.frames.iter().enumerate().skip(1) {
            extents[index].start = extents[frame.parent].start + filled[frame.parent];
            extents[index].depth = extents[frame.parent].depth + 1;
            filled[frame.parent] += extents[index].width;
        }
        extents
    }
}
