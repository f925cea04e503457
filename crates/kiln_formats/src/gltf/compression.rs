//! Unpacking meshopt's buffer views and Draco's primitives.

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};
use meshoptimizer_rs::{Workspace, codec};

use super::schema::Meshopt;
use crate::guard::guarded;

/// The most bytes that the attributes of one Draco point may take: sixteen of four floats.
const POINT_BYTES: u64 = 256;

/// The caller has checked the unpacked size against the limits.
pub(super) fn meshopt(bytes: &[u8], view: &Meshopt) -> Result<Vec<u8>, String> {
    let (count, stride, workspace) = (view.count.index(), view.byte_stride.index(), &mut Workspace::default());
    let unpack = match view.mode.as_str() {
        "ATTRIBUTES" => codec::decode_vertex_buffer,
        "TRIANGLES" => codec::decode_index_buffer,
        "INDICES" => codec::decode_index_sequence,
        other => return Err(format!("the mode `{other}` is unknown")),
    };
    let filter = match view.filter.as_deref().unwrap_or("NONE") {
        "NONE" => |_: &mut [u8], _, _, _: &mut Workspace| Ok(()),
        "OCTAHEDRAL" => codec::decode_filter_oct,
        "QUATERNION" => codec::decode_filter_quat,
        "EXPONENTIAL" => codec::decode_filter_exp,
        "COLOR" => codec::decode_filter_color,
        other => return Err(format!("the filter `{other}` is unknown")),
    };
    guarded(|| {
        let mut unpacked: Vec<u8> = unpack(count, stride, bytes, workspace)?;
        filter(&mut unpacked, count, stride, workspace).map(|()| unpacked)
    })
}

/// A primitive that Draco has packed.
pub(super) struct Unpacked(draco_core::Mesh);

impl Unpacked {
    /// Fails if there are more `triangles` than the file has stated, since those were checked against the limits.
    pub fn new(bytes: &[u8], triangles: u64) -> Result<Self, String> {
        let limits = DecodeLimits::default().with_max_faces(triangles).with_max_points(3 * triangles);
        let mut buffer =
            DecoderBuffer::new(bytes).with_limits(limits.with_max_decoded_bytes(3 * triangles * POINT_BYTES));
        let mut mesh = draco_core::Mesh::new();
        guarded(|| MeshDecoder::new().decode(&mut buffer, &mut mesh))
            .map_err(|cause: String| format!("a Draco primitive cannot be unpacked: {cause}"))?;
        Ok(Self(mesh))
    }

    pub fn indices(&self) -> Vec<u32> {
        self.0.faces().as_flattened().iter().map(|point| point.0).collect()
    }

    /// The first `width` numbers of each point's attribute.
    pub fn attribute(&self, id: u64, width: usize) -> Result<Vec<f32>, String> {
        let found = u32::try_from(id).ok().and_then(|id: u32| self.0.attribute_by_unique_id(id));
        Ok(found.ok_or_else(|| format!("Draco attribute {id} does not exist"))?.read_f32s(self.0.num_points(), width))
    }
}
