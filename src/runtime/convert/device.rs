//! What the graphics device can hold. A phone or WebGL2 may take far less than the plugin's own limits allow.

use bevy::prelude::*;
use kiln_core::texture::Bitmap;

use crate::NodeError;

/// The longest sides of images, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Device {
    pub side: u32,
    #[cfg(feature = "render")]
    pub side_3d: u32,
}

impl Device {
    /// Stands in where nothing is drawn.
    pub const BOUNDLESS: Self = Self {
        side: u32::MAX,
        #[cfg(feature = "render")]
        side_3d: u32::MAX,
    };

    #[cfg(feature = "render")]
    pub fn of(world: &World) -> Self {
        world.get_resource::<bevy::render::renderer::RenderDevice>().map_or(Self::BOUNDLESS, |device| Self {
            side: device.limits().max_texture_dimension_2d,
            side_3d: device.limits().max_texture_dimension_3d,
        })
    }
}

/// Refuses an image whose longest side is longer than the device's.
pub(super) fn check_side(what: &str, side: u32, longest: u32) -> Result<(), NodeError> {
    if side > longest {
        return Err(NodeError::input(format!("{what} is {side} pixels long, and this GPU takes {longest}")));
    }
    Ok(())
}

/// Refuses images of which one is too long.
pub(super) fn check_maps<'a>(
    what: &str,
    maps: impl Iterator<Item = &'a Bitmap>,
    longest: u32,
) -> Result<(), NodeError> {
    check_side(what, maps.map(|map: &Bitmap| map.size().max_element()).max().unwrap_or(0), longest)
}

/// The bitmap, halved until it fits.
pub(super) fn shrunk(bitmap: &Bitmap, longest: u32) -> Bitmap {
    let fitting: Option<Bitmap> = bitmap.mipmaps().find(|level: &Bitmap| level.size().max_element() <= longest);
    fitting.as_ref().unwrap_or(bitmap).with_sampling(*bitmap.sampling())
}
