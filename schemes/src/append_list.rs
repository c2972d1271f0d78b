//! A short list that grows through `&self`, so that readers can add indexes to a table that they share.

use std::sync::OnceLock;

#[derive(Clone, Debug)]
pub(crate) struct AppendList<T>(OnceLock<Box<Node<T>>>);

#[derive(Clone, Debug)]
struct Node<T> {
    item: T,
    rest: AppendList<T>,
}

impl<T> Default for AppendList<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> AppendList<T> {
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.get(), |node| node.rest.0.get()).map(|node| &node.item)
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let mut next = self.0.get_mut();
        std::iter::from_fn(move || {
            let Node { item, rest } = &mut **next.take()?;
            next = rest.0.get_mut();
            Some(item)
        })
    }

    /// The first item that `is_wanted`, or else a new one. Threads that ask at once get the same item.
    pub(crate) fn find_or_push(&self, is_wanted: impl Fn(&T) -> bool, make: impl Fn() -> T) -> &T {
        let mut list = self;
        loop {
            let node = list.0.get_or_init(|| Box::new(Node { item: make(), rest: Self::default() }));
            if is_wanted(&node.item) {
                return &node.item;
            }
            list = &node.rest;
        }
    }

    pub(crate) fn retain(&mut self, mut keeps: impl FnMut(&mut T) -> bool) {
        let mut list = self;
        while let Some(node) = list.0.get_mut() {
            if keeps(&mut node.item) {
                list = &mut list.0.get_mut().expect("the node is kept").rest;
            } else {
                *list = std::mem::take(&mut node.rest);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_each_item_once_until_it_is_dropped() {
        let mut list = AppendList::default();
        for number in [1, 2, 1, 3, 4, 2] {
            assert_eq!(*list.find_or_push(|&item| item == number, || number), number);
        }
        list.retain(|item| *item % 2 == 0);
        list.iter_mut().for_each(|item| *item *= 10);
        assert_eq!(Vec::from_iter(list.iter().copied()), [20, 40]);
    }
}
