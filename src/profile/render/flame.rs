//! The call tree as folded stacks and as a flame graph.

use clap::ValueEnum;
use lfvm_bytecode_format::hash_of;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::escape::{folded, markup, plain};
use super::units::{duration, percent, quantity, size};
use crate::profile::Report;
use crate::profile::report::Frame;

/// In pixels. A column is that of a monospace font of size 12, rounded up.
const WIDTH: f64 = 1200.0;
const ROW_HEIGHT: usize = 20;
const COLUMN_WIDTH: f64 = 7.3;
const PADDING: f64 = 4.0;
/// The frame of a folded stack for what is done under no goal. No name has a parenthesis.
const QUERY: &str = "(query)";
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

    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Tries => "clauses tried",
            Self::Heap => "heap allocated",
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
    /// They add a root of their own, so the stacks leave it out.
    pub fn folded(&self, weight: Weight) -> String {
        let mut stacks = vec![QUERY.to_owned()];
        for frame in &self.frames[1..] {
            let title = folded(&frame.title());
            stacks.push(match frame.parent {
                0 => title,
                parent => format!("{};{title}", stacks[parent]),
            });
        }
        let weights = self.frames.iter().map(|frame| weight.of(frame));
        let weighed = stacks.iter().zip(weights).filter(|&(_, weight)| weight > 0);
        let mut lines: Vec<_> = weighed.map(|(stack, own)| format!("{stack} {own}\n")).collect();
        lines.sort();
        lines.concat()
    }

    /// An SVG without a script. Its frames are placed in percents, so a page can resize it.
    pub fn flame_graph(&self, weight: Weight) -> String {
        let extents = self.extents(weight);
        let whole = extents[0].width.max(1) as f64;
        let all = self.frames.iter().zip(&extents);
        let drawn: Vec<_> = all.filter(|(_, it)| it.width as f64 >= LEAST_SHARE * whole).collect();
        let rows = drawn.iter().map(|(_, extent)| extent.depth).max().unwrap_or(0) + 1;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{}\" \
             font-family=\"monospace\" font-size=\"12\">\n",
            rows * ROW_HEIGHT
        );
        for (frame, extent) in drawn {
            let label = plain(&frame.label());
            let room = WIDTH * extent.width as f64 / whole - 2.0 * PADDING;
            svg += &format!(
                "<svg x=\"{:.4}%\" y=\"{}\" width=\"{:.4}%\" height=\"{ROW_HEIGHT}\"><g>\
                 <title>{}: {}, {}</title>\
                 <rect width=\"100%\" height=\"100%\" fill=\"{}\" stroke=\"#fff\"/>\
                 <text x=\"{PADDING}\" y=\"14\" data-label=\"{}\">{}</text></g></svg>\n",
                100.0 * extent.start as f64 / whole,
                (rows - 1 - extent.depth) * ROW_HEIGHT,
                100.0 * extent.width as f64 / whole,
                markup(&frame.title()),
                weight.text(extent.width),
                percent(extent.width as f64, whole),
                frame.color(),
                markup(&label),
                markup(&fitted(&label, (room / COLUMN_WIDTH) as usize)),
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

/// The label, or its start and an ellipsis, or nothing if fewer than two characters would show.
fn fitted(label: &str, columns: usize) -> String {
    if label.width() <= columns {
        return label.into();
    }
    let mut used = 1;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used <= columns
    };
    let start: String = label.chars().take_while(fits).collect();
    if start.chars().count() < 2 { String::new() } else { start + "…" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_is_cut_between_characters() {
        assert_eq!(
            [6, 5, 3, 2, 0].map(|it| fitted("n_beta", it)),
            ["n_beta", "n_be…", "n_…", "", ""]
        );
        assert_eq!([6, 5, 4].map(|it| fitted("自然数", it)), ["自然数", "自然…", ""]);
    }
}
