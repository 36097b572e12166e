//! A list that is quick to change at any place, for patches of thousands of operations.

/// A `Vec` would move all later entries at each change. Here only those of one chunk move.
const CHUNK: usize = 256;

/// An ordered list, kept in chunks.
pub struct Sequence<T> {
    /// None of them is empty.
    chunks: Vec<Vec<T>>,
    length: usize,
}

impl<T> Sequence<T> {
    /// How many entries it has.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether it has no entry.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The entries in order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.chunks.iter().flatten()
    }

    /// The entry at a place, if there is one.
    pub fn get_mut(&mut self, place: usize) -> Option<&mut T> {
        let (chunk, offset) = self.locate(place)?;
        Some(&mut self.chunks[chunk][offset])
    }

    /// Adds an entry after all others.
    pub fn push(&mut self, entry: T) {
        match self.chunks.last_mut() {
            Some(last) if last.len() < CHUNK => last.push(entry),
            _ => self.chunks.push(vec![entry]),
        }
        self.length += 1;
    }

    /// Puts an entry at a place, or last if the place is past the end.
    pub fn insert(&mut self, place: usize, entry: T) {
        let Some((chunk, offset)) = self.locate(place) else { return self.push(entry) };
        self.chunks[chunk].insert(offset, entry);
        self.length += 1;
        if self.chunks[chunk].len() > 2 * CHUNK {
            let second_half = self.chunks[chunk].split_off(CHUNK);
            self.chunks.insert(chunk + 1, second_half);
        }
    }

    /// Takes out the entry at a place, if there is one.
    pub fn remove(&mut self, place: usize) -> Option<T> {
        let (chunk, offset) = self.locate(place)?;
        let entry = self.chunks[chunk].remove(offset);
        self.length -= 1;
        if self.chunks[chunk].is_empty() {
            self.chunks.remove(chunk);
        }
        Some(entry)
    }

    /// The chunk that has a place, and the offset in it.
    fn locate(&self, place: usize) -> Option<(usize, usize)> {
        if place >= self.length {
            return None;
        }
        let mut offset = place;
        for (number, chunk) in self.chunks.iter().enumerate() {
            if offset < chunk.len() {
                return Some((number, offset));
            }
            offset -= chunk.len();
        }
        None
    }
}

impl<T> Default for Sequence<T> {
    fn default() -> Self {
        Self { chunks: Vec::new(), length: 0 }
    }
}

impl<T> FromIterator<T> for Sequence<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut sequence = Self::default();
        for entry in entries {
            sequence.push(entry);
        }
        sequence
    }
}

impl<T> IntoIterator for Sequence<T> {
    type Item = T;
    type IntoIter = std::iter::Flatten<std::vec::IntoIter<Vec<T>>>;

    fn into_iter(self) -> Self::IntoIter {
        self.chunks.into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 30, ..seeded() })]

        #[test]
        fn it_behaves_as_a_vec(length in 0..3 * CHUNK, changes in vec((0..4, 0..2 * CHUNK), 0..3000)) {
            let mut model: Vec<_> = (0..length).collect();
            let mut sequence: Sequence<_> = (0..length).collect();
            for (entry, (choice, place)) in changes.into_iter().enumerate() {
                if choice == 0 {
                    prop_assert_eq!(sequence.remove(place), (place < model.len()).then(|| model.remove(place)));
                } else {
                    sequence.insert(place, entry);
                    model.insert(place.min(model.len()), entry);
                }
                prop_assert_eq!(sequence.get_mut(place), model.get_mut(place));
            }
            prop_assert_eq!(sequence.len(), model.len());
            prop_assert_eq!(Vec::from_iter(sequence), model);
        }
    }

    #[test]
    fn changes_at_one_place_never_make_a_long_chunk() {
        let mut sequence = Sequence::default();
        for entry in 0..20_000 {
            sequence.insert(0, entry);
        }
        assert!(sequence.chunks.iter().all(|chunk| chunk.len() <= 2 * CHUNK));
        assert!(sequence.chunks.len() <= 20_000 / CHUNK);
    }
}
