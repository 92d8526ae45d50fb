//! The one encoding of what irlive sends to its workers and keeps in its cache.
//!
//! serde compiles a type's code once for each reader and writer that it meets, so there is only one of each.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Fields go by name, because reports leave out their empty ones.
pub(crate) fn encode<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>, String> {
    rmp_serde::to_vec_named(value).map_err(|error| error.to_string())
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    rmp_serde::from_slice(bytes).map_err(|error| error.to_string())
}

/// Something encoded, inside something else that is.
pub(crate) type Encoded = serde_bytes::ByteBuf;
