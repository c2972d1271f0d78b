use std::ops::Range;

use super::words;

/// Calls `visit` with the position of each set bit of the word numbered `index`.
#[inline]
pub(crate) fn for_each_bit(index: usize, mut word: u64, mut visit: impl FnMut(u32)) {
    while word != 0 {
        visit(index as u32 * 64 + word.trailing_zeros());
        word &= word - 1;
    }
}

/// A plain bitmap of the words from its least member to its greatest.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitWindow {
    first_word: u32,
    len: u32,
    words: Vec<u64>,
}

impl BitWindow {
    pub(crate) fn new(first_word: usize, words: Vec<u64>) -> Self {
        Self { first_word: first_word as u32, len: words::count(&words), words }
    }

    /// An empty window with room for the words in `span`.
    pub(crate) fn zeroed(span: Range<usize>) -> Self {
        Self { first_word: span.start as u32, len: 0, words: vec![0; span.len()] }
    }

    pub(crate) fn len(&self) -> usize {
        self.len as usize
    }

    /// The numbers of the words held.
    pub(crate) fn span(&self) -> Range<usize> {
        self.first_word as usize..self.first_word as usize + self.words.len()
    }

    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// The word numbered `index`, which is zero outside the window.
    #[inline]
    pub(crate) fn word(&self, index: usize) -> u64 {
        self.words.get(index.wrapping_sub(self.first_word as usize)).copied().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn contains(&self, member: u32) -> bool {
        self.word(member as usize / 64) >> (member % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(u32)) {
        for (index, &word) in self.span().zip(&self.words) {
            for_each_bit(index, word, &mut visit);
        }
    }

    /// The member that `rank` others precede. There must be one.
    pub(super) fn nth(&self, mut rank: usize) -> u32 {
        for (index, &word) in self.span().zip(&self.words) {
            match rank.checked_sub(word.count_ones() as usize) {
                Some(rest) => rank = rest,
                None => {
                    return index as u32 * 64
                        + (0..rank).fold(word, |word, _| word & (word - 1)).trailing_zeros();
                }
            }
        }
        unreachable!("the rank is below the length")
    }

    /// Grows the window to hold the words in `span`. The slack keeps repeated growth linear.
    pub(crate) fn cover(&mut self, span: Range<usize>) {
        let slack = self.words.len() / 8;
        if span.start < self.span().start {
            let start = span.start.min(self.span().start.saturating_sub(slack));
            let mut words = Vec::with_capacity(self.span().end.max(span.end) - start);
            words.resize(self.span().start - start, 0);
            words.extend_from_slice(&self.words);
            (self.first_word, self.words) = (start as u32, words);
        }
        if span.end > self.span().end {
            let len = span.end - self.span().start;
            if len > self.words.capacity() {
                self.words.reserve_exact((len - self.words.len()).max(slack));
            }
            self.words.resize(len, 0);
        }
    }

    /// The window must cover `member`.
    #[inline]
    pub(crate) fn insert(&mut self, member: u32) {
        let word = &mut self.words[(member / 64 - self.first_word) as usize];
        self.len += (!*word >> (member % 64) & 1) as u32;
        *word |= 1 << (member % 64);
    }

    /// The window must cover `other`.
    pub(crate) fn insert_all(&mut self, other: &Self) {
        let offset = (other.first_word - self.first_word) as usize;
        self.len += words::unite_counting(&mut self.words[offset..], &other.words);
    }

    /// Takes out `member`, if it is one.
    #[inline]
    pub(crate) fn discard(&mut self, member: u32) {
        if let Some(word) = self.words.get_mut((member / 64).wrapping_sub(self.first_word) as usize) {
            self.len -= (*word >> (member % 64) & 1) as u32;
            *word &= !(1 << (member % 64));
        }
    }

    pub(crate) fn subtract(&mut self, other: &Self) {
        if let Some((own, other)) = self.overlap(other) {
            self.len -= words::subtract_counting(&mut self.words[own], other);
        }
    }

    /// Keeps the members of `other`, and only the words that it covers.
    pub(super) fn intersect(&mut self, other: &Self) {
        let (own, other) = self.overlap(other).unwrap_or_default();
        self.words.truncate(own.end);
        self.words.drain(..own.start);
        self.first_word += own.start as u32;
        self.len = words::intersect_counting(&mut self.words, other);
    }

    /// The positions of the words that both cover, and those words of `other`.
    #[inline]
    fn overlap<'a>(&self, other: &'a Self) -> Option<(Range<usize>, &'a [u64])> {
        let (own, theirs) = (self.span(), other.span());
        let (start, end) = (own.start.max(theirs.start), own.end.min(theirs.end));
        (start < end).then(|| {
            (start - own.start..end - own.start, &other.words[start - theirs.start..end - theirs.start])
        })
    }

    /// Becomes a copy of `other`, in the memory that it has.
    pub(super) fn assign(&mut self, other: &Self) {
        self.restart(other.span(), other.len()).extend_from_slice(&other.words);
    }

    /// Gives its emptied words, which the caller must fill for `span` with `len` bits.
    pub(super) fn restart(&mut self, span: Range<usize>, len: usize) -> &mut Vec<u64> {
        self.first_word = span.start as u32;
        self.len = len as u32;
        self.words.clear();
        self.words.reserve_exact(span.len());
        &mut self.words
    }

    /// Keeps the members in `range`, and only the words that it covers.
    pub(super) fn keep_range(&mut self, range: Range<u32>) {
        let span = self.span();
        let start = (range.start as usize / 64).clamp(span.start, span.end);
        let end = (range.end as usize).div_ceil(64).clamp(start, span.end);
        self.words.truncate(end - span.start);
        self.words.drain(..start - span.start);
        self.first_word = start as u32;
        if let Some(word) = self.words.get_mut((range.start as usize / 64).wrapping_sub(start)) {
            *word &= u64::MAX << (range.start % 64);
        }
        if let Some(word) = self.words.get_mut((range.end as usize / 64).wrapping_sub(start)) {
            *word &= !(u64::MAX << (range.end % 64));
        }
        self.len = words::count(&self.words);
    }

    /// The positions of the words from the least member to the greatest.
    pub(super) fn occupied_span(&self) -> Range<usize> {
        let start = self.words.iter().position(|&word| word != 0).unwrap_or(0);
        start..self.words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1)
    }

    /// A copy of the words at `positions`, which must hold all members.
    pub(super) fn cut_to(&self, positions: Range<usize>) -> Self {
        let first_word = self.first_word + positions.start as u32;
        Self { first_word, len: self.len, words: self.words[positions].to_vec() }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.words.capacity() * 8
    }
}
