//! Carrying an edit over to a file as its author wrote it, with its layout and comments.
//!
//! The writer's text from before and after the edit tells what changed. Only those entries of the
//! author's text are replaced.

use super::scanner::Scanner;

/// One entry between commas.
#[derive(Clone, Default)]
struct Item<'a> {
    /// The space and comments before it.
    lead: String,
    /// All of it, or what comes before its brackets.
    head: &'a str,
    group: Option<Group<'a>>,
    /// Any comment before its comma, and any on the rest of its line.
    inner: &'a str,
    remark: &'a str,
}

#[derive(Clone)]
struct Group<'a> {
    brackets: [&'a str; 2],
    items: Vec<Item<'a>>,
    ends_in_comma: bool,
    tail: &'a str,
}

/// `written`, with the changes that lead from `before` to `after`. All must be valid graph files.
pub fn merge(written: &str, before: &str, after: &str) -> String {
    let mut own = Scanner(written);
    let merged: Item = merge_item(&own.item().0, Some(&Scanner(before).item().0), &Scanner(after).item().0);
    let text: String = merged.lead.clone() + &merged.body() + merged.remark + own.0;
    if written.contains("\r\n") { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text }
}

/// The comments of `written` that `text` does not have.
pub fn lost_comments<'a>(written: &'a str, text: &str) -> Vec<&'a str> {
    let mut kept: Vec<&str> = Scanner(text).comments();
    let is_lost =
        |comment: &&str| kept.iter().position(|own| own == comment).map(|index| kept.swap_remove(index)).is_none();
    Scanner(written).comments().into_iter().filter(is_lost).collect()
}

fn merge_item<'a>(written: &Item<'a>, before: Option<&Item<'a>>, after: &Item<'a>) -> Item<'a> {
    let replaced = || Item { head: after.head, group: after.group.clone(), ..written.clone() };
    let Some(before) = before else { return replaced() };
    if before.body() == after.body() {
        return written.clone();
    }
    let (Some(own), Some(old), Some(new)) = (&written.group, &before.group, &after.group) else { return replaced() };
    let is_keyed: bool = [own, old, new].iter().all(|group| group.items.iter().all(|item| item.key().is_some()));
    let mut items: Vec<Item> = match before.value_head() == after.value_head() && own.brackets == new.brackets {
        true if is_keyed => merge_entries(own, old, new),
        true if own.items.len() == old.items.len() => merge_list(own, old, new),
        _ => return replaced(),
    };

    // Whatever has no comment before it is spaced as the entries at its place were.
    let model: &Group = if own.items.is_empty() { new } else { own };
    let line_start =
        |lead: &str| lead.rfind('\n').map(|end: usize| lead[end..].to_owned()).filter(|start| start.trim().is_empty());
    let indent: Option<String> = model.items.first().and_then(|item| line_start(&item.lead));
    for (index, item) in items.iter_mut().enumerate().filter(|(_, item)| item.lead.trim().is_empty()) {
        match &indent {
            Some(indent) if item.lead.is_empty() => item.lead.clone_from(indent),
            Some(_) => {}
            None if index == 0 => item.lead = if new.brackets[0] == "{" { " " } else { "" }.to_owned(),
            None if item.lead.is_empty() => item.lead = " ".to_owned(),
            None => {}
        }
    }
    let head: &str = if before.head == after.head { written.head } else { after.head };
    Item { head, group: Some(Group { items, ..*model }), ..written.clone() }
}

/// Entries with names stay in the author's order. One that only states a default stays too.
fn merge_entries<'a>(own: &Group<'a>, old: &Group<'a>, new: &Group<'a>) -> Vec<Item<'a>> {
    let find = |group: &Group, item: &Item| group.items.iter().position(|other| other.key() == item.key());
    let renamed =
        |index: usize| new.items.get(index).filter(|item| new.brackets[0] == "{" && find(own, item).is_none());
    let mut items: Vec<Item> = Vec::new();
    for item in &own.items {
        match (find(old, item), find(new, item)) {
            (before, Some(after)) => {
                items.push(merge_item(item, before.map(|index| &old.items[index]), &new.items[after]))
            }
            (Some(before), None) => {
                items.extend(renamed(before).map(|after| merge_item(item, Some(&old.items[before]), after)))
            }
            (None, None) => items.push(item.clone()),
        }
    }
    let mut place: usize = 0;
    for item in &new.items {
        let known: Option<usize> = items.iter().position(|other| other.key() == item.key());
        if known.is_none() {
            items.insert(place, Item { lead: String::new(), ..item.clone() });
        }
        place = known.unwrap_or(place) + 1;
    }
    items
}

/// Each new entry continues an equal old one, or else the next old one of its type.
fn merge_list<'a>(own: &Group<'a>, old: &Group<'a>, new: &Group<'a>) -> Vec<Item<'a>> {
    let mut free: Vec<usize> = (0..old.items.len()).collect();
    let mut origins: Vec<Option<usize>> = vec![None; new.items.len()];
    let traits: [fn(&Item) -> String; 2] =
        [|item| item.body(), |item| if item.group.is_some() { item.head.into() } else { String::new() }];
    for describe in traits {
        let described: Vec<String> = old.items.iter().map(describe).collect();
        for (origin, item) in origins.iter_mut().zip(&new.items).filter(|(origin, _)| origin.is_none()) {
            let wanted: String = describe(item);
            *origin = free.iter().position(|&index| described[index] == wanted).map(|found: usize| free.remove(found));
        }
    }
    let merged = |(origin, item): (Option<usize>, &Item<'a>)| match origin {
        Some(index) => merge_item(&own.items[index], Some(&old.items[index]), item),
        None => Item { lead: String::new(), ..item.clone() },
    };
    origins.into_iter().zip(&new.items).map(merged).collect()
}

impl Item<'_> {
    fn key(&self) -> Option<&str> {
        let mut scanner = Scanner(self.head);
        let first: &str = scanner.token();
        scanner.space();
        scanner.0.starts_with(':').then_some(first)
    }

    /// The head without its key, such as the type of a node.
    fn value_head(&self) -> &str {
        self.head[self.key().map_or(0, str::len)..].trim_matches([':', ' '])
    }

    fn body(&self) -> String {
        let Some(Group { brackets: [open, close], items, ends_in_comma, tail }) = &self.group else {
            return self.head.to_owned();
        };
        let entry = |(index, item): (usize, &Item)| {
            let comma: &str = if index + 1 < items.len() || *ends_in_comma { "," } else { "" };
            format!("{}{}{}{comma}{}", item.lead, item.body(), item.inner, item.remark)
        };
        format!("{}{open}{}{tail}{close}", self.head, items.iter().enumerate().map(entry).collect::<String>())
    }
}

impl<'a> Scanner<'a> {
    /// Whether only space and comments come before one of `letters`, or before the end.
    fn is_before(mut self, letters: &[char]) -> bool {
        self.space();
        self.0.is_empty() || self.0.starts_with(letters)
    }

    /// An item, and whether a comma follows it.
    fn item(&mut self) -> (Item<'a>, bool) {
        let mut item = Item { lead: self.space().to_owned(), ..Item::default() };
        let start: Self = *self;
        while item.group.is_none() && !self.is_before(&[',', ')', ']', '}']) {
            let token: &str = self.token();
            item.group = ["(", "[", "{"].contains(&token).then(|| self.group(token));
            item.head = if item.group.is_none() { self.since(start) } else { item.head };
        }
        let has_comma: bool = self.is_before(&[',']) && !self.is_before(&[]);
        if has_comma {
            (item.inner, _) = (self.space(), self.token());
        }
        let mut line = Self(self.0.trim_start_matches([' ', '\t']));
        if line.0.starts_with("//") {
            line.token();
            (item.remark, *self) = (line.since(*self), line);
        }
        (item, has_comma)
    }

    fn group(&mut self, open: &'a str) -> Group<'a> {
        let (mut items, mut ends_in_comma) = (Vec::new(), false);
        while !self.is_before(&[')', ']', '}']) {
            let (item, has_comma) = self.item();
            items.push(item);
            ends_in_comma = has_comma;
        }
        let tail: &str = self.space();
        Group { brackets: [open, self.token()], items, ends_in_comma, tail }
    }

    fn comments(mut self) -> Vec<&'a str> {
        let tokens = std::iter::from_fn(|| (!self.0.is_empty()).then(|| (self.is_at_comment(), self.token())));
        tokens.filter_map(|(is_comment, token)| is_comment.then_some(token)).collect()
    }
}
