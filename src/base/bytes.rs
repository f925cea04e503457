//! Values as plain bytes, for the cache on disk.
//!
//! This is no file format. Only the very program that wrote the bytes reads them, so they have no names or versions.

use std::sync::Arc;

use bevy::color::LinearRgba;
use bevy::math::{Affine3A, UVec2, Vec2, Vec3, Vec4};
use bytemuck::Pod;

pub(crate) trait Stored: Sized {
    fn write(&self, bytes: &mut Vec<u8>);

    /// Takes a value from the start of `bytes`, unless they hold none.
    fn read(bytes: &mut &[u8]) -> Option<Self>;

    fn write_all(items: &[Self], bytes: &mut Vec<u8>) {
        items.iter().for_each(|item: &Self| item.write(bytes));
    }

    fn read_all(count: usize, bytes: &mut &[u8]) -> Option<Vec<Self>> {
        (0..count).map(|_| Self::read(bytes)).collect()
    }
}

/// Implements [`Stored`] for a struct by its fields, or for an enum by its plain variants.
macro_rules! stored {
    ($type:ty { $($field:ident),+ $(,)? }) => {
        impl $crate::base::Stored for $type {
            fn write(&self, bytes: &mut Vec<u8>) {
                $($crate::base::Stored::write(&self.$field, bytes);)+
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: $crate::base::Stored::read(bytes)?),+ })
            }
        }
    };
    ($type:ty [$($variant:ident),+ $(,)?]) => {
        impl $crate::base::Stored for $type {
            fn write(&self, bytes: &mut Vec<u8>) {
                match self {
                    $(Self::$variant => bytes.push(Self::$variant as u8),)+
                }
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                let number: u8 = *bytes.split_off_first()?;
                [$(Self::$variant),+].into_iter().find(|&own: &Self| own as u8 == number)
            }
        }
    };
}
pub(crate) use stored;

macro_rules! plain {
    ($($type:ty),+) => {$(
        impl Stored for $type {
            fn write(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(bytemuck::bytes_of(self));
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                bytes.split_off(..size_of::<Self>()).map(bytemuck::pod_read_unaligned)
            }

            fn write_all(items: &[Self], bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(bytemuck::cast_slice(items));
            }

            fn read_all(count: usize, bytes: &mut &[u8]) -> Option<Vec<Self>> {
                read_plain(count, bytes)
            }
        }
    )+};
}
plain!(u8, u32, u64, u128, f32, f64, UVec2, Vec2, Vec3, Vec4, [u8; 4], [u16; 4], [f32; 12]);

fn read_plain<T: Pod>(count: usize, bytes: &mut &[u8]) -> Option<Vec<T>> {
    bytes.split_off(..count.checked_mul(size_of::<T>())?).map(bytemuck::pod_collect_to_vec)
}

stored!(LinearRgba { red, green, blue, alpha });

pub(crate) fn write_slice<T: Stored>(items: &[T], bytes: &mut Vec<u8>) {
    (items.len() as u64).write(bytes);
    T::write_all(items, bytes);
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        write_slice(self, bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        T::read_all(usize::try_from(u64::read(bytes)?).ok().filter(|&count| count <= bytes.len())?, bytes)
    }
}

impl<T: Stored> Stored for Arc<[T]> {
    fn write(&self, bytes: &mut Vec<u8>) {
        write_slice(self, bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Vec::read(bytes).map(Self::from)
    }
}

impl<T: Stored> Stored for Arc<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        T::write(self, bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        T::read(bytes).map(Self::new)
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.is_some().write(bytes);
        self.iter().for_each(|own: &T| own.write(bytes));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        if bool::read(bytes)? { T::read(bytes).map(Some) } else { Some(None) }
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.0.write(bytes);
        self.1.write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some((A::read(bytes)?, B::read(bytes)?))
    }
}

impl<T: Stored> Stored for [T; 2] {
    fn write(&self, bytes: &mut Vec<u8>) {
        T::write_all(self, bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some([T::read(bytes)?, T::read(bytes)?])
    }
}

impl Stored for bool {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.push((*self).into());
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        u8::read(bytes).map(|own: u8| own != 0)
    }
}

impl Stored for String {
    fn write(&self, bytes: &mut Vec<u8>) {
        write_slice(self.as_bytes(), bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Self::from_utf8(Vec::read(bytes)?).ok()
    }
}

impl Stored for Arc<str> {
    fn write(&self, bytes: &mut Vec<u8>) {
        write_slice(self.as_bytes(), bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        String::read(bytes).map(Self::from)
    }
}

impl Stored for Affine3A {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.to_cols_array().write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        <[f32; 12]>::read(bytes).map(|own: [f32; 12]| Self::from_cols_array(&own))
    }
}
