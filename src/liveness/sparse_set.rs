//! A bit set that stores only its non-zero words, so that its size follows its contents.

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Word {
    index: u32,
    bits: u64,
}

/// Words are sorted by index, and none is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SparseSet(SmallVec<[Word; 3]>);

impl SparseSet {
    #[inline]
    fn find(&self, index: u32) -> Result<usize, usize> {
        match self.0.last() {
            Some(last) if last.index == index => Ok(self.0.len() - 1),
            Some(last) if last.index > index => self.0.binary_search_by_key(&index, |word| word.index),
            _ => Err(self.0.len()),
        }
    }

    #[inline]
    fn word(&self, index: u32) -> u64 {
        self.find(index).map_or(0, |at| self.0[at].bits)
    }

    /// Returns whether any bit was new.
    #[inline]
    fn add_word(&mut self, word: Word) -> bool {
        match self.find(word.index) {
            Ok(at) => {
                let bits = &mut self.0[at].bits;
                let grew = word.bits & !*bits != 0;
                *bits |= word.bits;
                grew
            }
            Err(at) => {
                self.0.insert(at, word);
                true
            }
        }
    }

    /// Returns whether the member was new.
    #[inline]
    pub fn insert(&mut self, member: u32) -> bool {
        self.add_word(Word { index: member / 64, bits: 1 << (member % 64) })
    }

    #[inline]
    pub fn contains(&self, member: u32) -> bool {
        self.word(member / 64) & (1 << (member % 64)) != 0
    }

    /// Returns whether the set grew.
    pub fn add_all(&mut self, other: &Self) -> bool {
        if self.0.is_empty() {
            self.0.extend_from_slice(&other.0);
            return !other.0.is_empty();
        }
        other.0.iter().fold(false, |grew, &word| self.add_word(word) | grew)
    }

    /// Adds `other - excluded`, and returns whether the set grew.
    pub fn add_difference(&mut self, other: &Self, excluded: &Self) -> bool {
        other.0.iter().fold(false, |grew, &Word { index, bits }| {
            let bits = bits & !excluded.word(index);
            (bits != 0 && self.add_word(Word { index, bits })) | grew
        })
    }

    pub fn len(&self) -> u32 {
        self.0.iter().map(|word| word.bits.count_ones()).sum()
    }

    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|&Word { index, mut bits }| {
            std::iter::from_fn(move || {
                let lowest = (bits != 0).then(|| index * 64 + bits.trailing_zeros());
                bits &= bits.wrapping_sub(1);
                lowest
            })
        })
    }
}
