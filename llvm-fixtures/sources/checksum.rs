//! Generics, enums and loops, written so that no library code is inlined.
#![no_std]

pub trait Mixer {
    fn mix(&self, state: u64, byte: u8) -> u64;
}

pub struct Xor;
pub struct Shift(pub u64, pub u64);

impl Mixer for Xor {
    fn mix(&self, state: u64, byte: u8) -> u64 {
        state ^ byte as u64
    }
}

impl Mixer for Shift {
    fn mix(&self, state: u64, byte: u8) -> u64 {
        (state << 5) ^ (state >> 3) ^ (byte as u64 & self.0) ^ self.1
    }
}

#[inline(never)]
fn fold<M: Mixer>(mixer: &M, mut bytes: &[u8]) -> u64 {
    let mut state = 7;
    while let [first, rest @ ..] = bytes {
        state = mixer.mix(state, *first);
        bytes = rest;
    }
    state
}

pub enum Method {
    Plain,
    Keyed(u64, u64),
}

#[inline(never)]
pub fn checksum(method: &Method, bytes: &[u8]) -> u64 {
    match *method {
        Method::Plain => fold(&Xor, bytes),
        Method::Keyed(mask, key) => fold(&Shift(mask, key), bytes),
    }
}
