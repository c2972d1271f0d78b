//! The hash table of a directory: groups in the order of their hashes, with gaps.
//!
//! A lookup reads one cache line, and growing is one pass in order. A general table needs a second line for its tags,
//! and scatters its entries as it grows.

/// No group has this hash.
pub(super) const NO_HASH: u32 = u32::MAX;

/// A lookup reads this many places at once.
const GAPS_AT_END: usize = 4;

/// The table is full at this many groups for each ten places, and grows to hold twice as many.
const FULL_TENTHS: usize = 7;

/// The rows that agree in a directory's positions. It is empty if `rest` is zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub(super) hash: u32,
    pub(super) first_row: u32,
    /// The length of its only span, or a mark and the place of its first link.
    pub(super) rest: u32,
}

impl Group {
    pub(super) const EMPTY: Self = Self { hash: NO_HASH, first_row: 0, rest: 0 };
}

#[derive(Clone, Debug)]
pub(super) struct Slots {
    /// A group lies at its home or after it, with no gap between. The last few are gaps.
    groups: Vec<Group>,
    homes: usize,
    len: usize,
    /// The top bits of a hash, which chose this table among others.
    shard_bits: u32,
}

/// The position in a [tail](Slots::tail) of the first group whose hash is at least `hash`, or else of a gap.
#[inline]
pub(super) fn distance(tail: &[Group], hash: u32) -> usize {
    // Most groups are within a few places of their home, and how far is unpredictable. Behind a gap lie only greater
    // hashes, so the lesser ones can be counted without a branch.
    let mut place = tail[..GAPS_AT_END].iter().filter(|group| group.hash < hash).count();
    while place >= GAPS_AT_END && tail[place].hash < hash {
        place += 1;
    }
    place
}

impl Slots {
    pub(super) fn new(shard_bits: u32) -> Self {
        Self { groups: vec![Group::EMPTY; GAPS_AT_END], homes: 0, len: 0, shard_bits }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash << self.shard_bits) * self.homes as u64) >> 32) as usize
    }

    /// The places from the home of `hash` on.
    #[inline]
    pub(super) fn tail(&self, hash: u32) -> &[Group] {
        &self.groups[self.home(hash)..]
    }

    /// The place of the first group whose hash is at least `hash`, or else of a gap.
    #[inline]
    pub(super) fn seek(&self, hash: u32) -> usize {
        self.home(hash) + distance(self.tail(hash), hash)
    }

    #[inline]
    pub(super) fn at(&self, place: usize) -> Group {
        self.groups[place]
    }

    #[inline]
    pub(super) fn at_mut(&mut self, place: usize) -> &mut Group {
        &mut self.groups[place]
    }

    /// Makes room for one more group. It moves the others.
    #[inline]
    pub(super) fn make_room(&mut self) {
        if self.len * 10 >= self.homes * FULL_TENTHS {
            self.resize(self.len * 2);
        }
    }

    /// Puts `group` at `place`, which must keep the order.
    #[inline]
    pub(super) fn insert(&mut self, mut place: usize, mut group: Group) {
        while group.hash != NO_HASH {
            group = std::mem::replace(&mut self.groups[place], group);
            place += 1;
        }
        if place + GAPS_AT_END > self.groups.len() {
            self.groups.reserve_exact(8);
            self.groups.push(Group::EMPTY);
        }
        self.len += 1;
    }

    /// Makes it just large enough for `capacity` groups.
    pub(super) fn resize(&mut self, capacity: usize) {
        self.homes = (capacity.max(self.len) + 2) * 10 / FULL_TENTHS;
        let mut groups = Vec::with_capacity(self.homes + 16);
        groups.resize(self.homes + GAPS_AT_END, Group::EMPTY);
        let mut next = 0;
        for &group in self.groups.iter().filter(|group| group.hash != NO_HASH) {
            next = next.max(self.home(group.hash));
            groups[next] = group;
            next += 1;
            if next + GAPS_AT_END > groups.len() {
                groups.push(Group::EMPTY);
            }
        }
        self.groups = groups;
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.groups.capacity() * size_of::<Group>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_each_hash_also_when_they_crowd_at_one_end() {
        for (seed, least) in [0, 1 << 31, NO_HASH - 300].into_iter().enumerate() {
            let mut random = fastrand::Rng::with_seed(seed as u64);
            let hashes = Vec::from_iter((0..500).map(|_| random.u32(least..NO_HASH)));
            let mut slots = Slots::new(0);
            for &hash in &hashes {
                slots.make_room();
                slots.insert(slots.seek(hash), Group { hash, first_row: 0, rest: 1 });
            }
            for hash in hashes.iter().flat_map(|&hash| [hash, hash - 1]) {
                assert_eq!(slots.at(slots.seek(hash)).hash == hash, hashes.contains(&hash));
            }
        }
    }
}
