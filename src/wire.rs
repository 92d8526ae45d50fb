//! The one encoding of what irlive sends to its workers and keeps in its cache.
//!
//! serde compiles a type's code once for each reader and writer that it meets, so there is only one of each. Reports
//! leave out their empty fields, which takes a format with names. Of those, this one compiles to the least code.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Something encoded, inside something else that is.
pub(crate) type Encoded = serde_bytes::ByteBuf;

pub(crate) fn encode<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>, String> {
    minicbor_serde::to_vec(value).map_err(|error| error.to_string())
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    minicbor_serde::from_slice(bytes).map_err(|error| error.to_string())
}
