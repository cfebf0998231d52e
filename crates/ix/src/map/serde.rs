//! Values of any type that serde can write, in the format of `postcard`.

use std::borrow::Borrow;
use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::data_type::{DataType, MAX_NAME_LEN};
use super::serde_name::name_of;
use super::types::sealed::{Decode, Encode, Role};

/// In place of a map's type of value: a `T` that is stored through serde.
///
/// The map records the name that serde gives `T`, so use `#[serde(rename = "..")]` if you rename it.
/// It records neither a struct's fields and type parameters nor a tuple's fields past the first, and
/// `postcard` stores fields by their order. A value that was written with other fields is
/// [`Undecodable`](crate::Error::Undecodable), or is misread, so keep versions apart in an enum.
///
/// The stored bytes do not describe themselves. So a value that needs them to is refused: a
/// `serde_json::Value`, or one with `untagged`, `tag`, `flatten` or `skip_serializing_if`.
///
/// ```
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Bird {
///     grams: u32,
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let store = bufmgr::Store::create(folder.path())?;
/// # let tx = store.begin_write()?;
/// # let file = tx.create_file("birds", 4096)?;
/// let mut birds = ix::Map::<str, ix::Serde<Bird>, _>::create(file)?;
/// birds.insert("wren", Bird { grams: 9 })?;
/// assert_eq!(birds.get("wren")?.unwrap().value().grams, 9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Serde<T>(PhantomData<T>);

impl<T: DeserializeOwned + 'static> Decode for Serde<T> {
    type Parsed = T;
    type Ref<'a> = &'a T;

    fn data_type() -> Option<DataType> {
        let name = name_of::<T>();
        Some(DataType::Serde(name[..name.floor_char_boundary(MAX_NAME_LEN)].to_owned()))
    }

    fn parse(bytes: &[u8]) -> Option<T> {
        let (value, rest) = postcard::take_from_bytes(bytes).ok()?;
        rest.is_empty().then_some(value)
    }

    fn lend<'a>(_: &'a [u8], value: &'a T) -> &'a T {
        value
    }
}

impl<T: Serialize + DeserializeOwned + 'static, A: Borrow<T>> Encode<Serde<T>> for A {
    fn to_bytes(&self, _: Role) -> Result<impl AsRef<[u8]>, String> {
        let bytes = postcard::to_allocvec(self.borrow()).map_err(|error| error.to_string())?;
        // Some values can be written but never read, and would be lost.
        let unreadable = "postcard could not read it back, as its bytes do not describe themselves";
        Serde::<T>::parse(&bytes).map(|_| bytes).ok_or_else(|| unreadable.into())
    }
}
