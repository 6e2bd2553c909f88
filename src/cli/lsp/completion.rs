//! The names that can stand at the cursor.

use std::collections::BTreeMap;

use lfvm_compiler::lf::{ConstId, Meaning, NameSort, Role, Signature};
use lfvm_compiler::source::Span;
use lfvm_compiler::syntax::{Parser, final_word};
use lsp_types::{
    CompletionItem, CompletionItemKind as Kind, CompletionList, CompletionTextEdit, Position,
    TextEdit,
};

use super::hover::declaration;
use super::index::{Referent, Sort};
use super::view::View;

/// The client asks again as the word grows.
const MOST_ITEMS: usize = 200;

const DIRECTIVES: &str = "%abbrev %assert %block %clause %closed %covers %define %deterministic \
    %establish %freeze %include %infix %mode %name %open %postfix %prefix %prove %query %querytabled \
    %reduces %sig %solve %static %struct %subord %tabled %terminates %thaw %theorem %total %trustme \
    %unique %use %where %worlds";

impl View<'_> {
    pub fn completions(self, position: Position) -> Option<CompletionList> {
        let end = self.text.offset(position);
        let before = self.text.source.get(..end as usize)?;
        let word = final_word(before).trim_start_matches('.');
        let is_directive = before[..before.len() - word.len()].ends_with('%');
        let start = end - word.len() as u32 - u32::from(is_directive);
        let typed = Span { file: self.file, start, end };
        let mut items = if is_directive {
            let keywords = DIRECTIVES.split(' ').filter(|it| it[1..].starts_with(word));
            keywords.map(|it| item(it, Kind::KEYWORD)).collect()
        } else {
            let names = |signature: &Signature, rest| self.names(signature, rest, typed);
            self.analysis.at((self.file, start), &self.workspace.options, names)?
        };
        for item in &mut items {
            let edit = TextEdit::new(self.text.range(typed), item.label.clone());
            item.text_edit = Some(CompletionTextEdit::Edit(edit));
        }
        Some(CompletionList { is_incomplete: items.len() >= MOST_ITEMS, items })
    }

    /// The variables of the declaration that `rest` starts with, then all else, newest first.
    fn names(self, signature: &Signature, rest: Span, typed: Span) -> Vec<CompletionItem> {
        let (index, word) = (&self.analysis.index, self.source(typed));
        let mut parser = Parser::within(rest, &self.text.source);
        let own =
            parser.skip_declaration().map(|it| it.span()).filter(|it| it.start <= typed.start);
        let variables = own.iter().flat_map(|&it| index.occurrences_in(it)).filter(|it| {
            let is_bound = matches!(it.referent, Referent::Bound(_)) && it.span.end < typed.start;
            (is_bound || matches!(it.referent, Referent::Free(_))) && it.span.start != typed.start
        });
        let variables = variables.map(|it| (self.source(it.span).to_owned(), Some(Kind::VARIABLE)));

        let others = index.symbols.iter().filter_map(|symbol| {
            let kind = match symbol.sort {
                Sort::Family | Sort::Object => return None,
                Sort::Block => Kind::STRUCT,
                Sort::Structure | Sort::Signature => Kind::MODULE,
            };
            signature.meaning(signature.view(), symbol.sort.namespace(), &symbol.name)?;
            Some((symbol.name.clone(), Some(kind)))
        });

        let qualifier = &word[..word.rfind('.').map_or(0, |dot| dot + 1)];
        let constants = (0..signature.constants().len() as u32).rev().map(ConstId);
        let constants =
            constants.filter(|&id| signature.is_written(id)).map(|id| match qualifier {
                "" => (signature.spelling_at(id, signature.now).into_owned(), None),
                _ => (
                    qualifier.to_owned() + signature.name_of(id).rsplit('.').next().unwrap_or(""),
                    None,
                ),
            });

        let mut items = BTreeMap::<String, _>::new();
        for (name, kind) in
            variables.chain(others).chain(constants).filter(|it| it.0.starts_with(word))
        {
            let found = kind.map(|kind| item(&name, kind)).or_else(|| constant(signature, &name));
            if let Some(found) = found {
                items.entry(name).or_insert(found);
            }
            if items.len() == MOST_ITEMS {
                break;
            }
        }
        items.into_values().collect()
    }
}

/// `None` for a name that is shadowed or hidden.
fn constant(signature: &Signature, path: &str) -> Option<CompletionItem> {
    let Meaning::Constant(id) = signature.meaning(signature.view(), NameSort::Constant, path)?
    else {
        return None;
    };
    let kind =
        if signature.constant(id).role == Role::Family { Kind::CLASS } else { Kind::CONSTANT };
    Some(CompletionItem { detail: declaration(signature, id), ..item(path, kind) })
}

fn item(label: &str, kind: Kind) -> CompletionItem {
    CompletionItem { label: label.into(), kind: Some(kind), ..CompletionItem::default() }
}
