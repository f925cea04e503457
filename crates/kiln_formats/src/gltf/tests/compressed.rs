//! Files that meshopt and Draco have packed.

use draco_core::{DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, MeshEncoder, PointAttribute};
use meshoptimizer_rs::{Workspace, codec};

use super::*;

/// The cube, with its positions and its indices packed.
fn meshopt() -> File {
    let mut file = File::cube();
    let workspace = &mut Workspace::default();
    let indices: Vec<u32> = file.buffer[file.buffer.len() - 36..].iter().map(|&index| index.into()).collect();
    let positions = codec::encode_vertex_buffer(&file.buffer[..24 * 12], 24, 12, default(), workspace).unwrap();
    let indices = codec::encode_index_buffer(&indices, default(), workspace).unwrap();
    for (view, bytes, mode, count, stride) in [(0, positions, "ATTRIBUTES", 24, 12), (3, indices, "TRIANGLES", 36, 2)] {
        let mut packed = json!({ "buffer": 0, "byteOffset": file.buffer.len(), "byteLength": bytes.len() });
        (packed["mode"], packed["count"], packed["byteStride"]) = (mode.into(), count.into(), stride.into());
        file.buffer.extend(bytes);
        file.json["bufferViews"][view] = json!({ "buffer": 1, "extensions": { "EXT_meshopt_compression": packed } });
    }
    file.json["accessors"][3]["componentType"] = 5123.into();
    file.json["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
    file
}

fn default<T: Default>() -> T {
    T::default()
}

fn draco() -> File {
    let (cube, mut file) = (File::cube(), File::new());
    let (mut mesh, mut positions) = (draco_core::Mesh::new(), PointAttribute::new());
    positions.init(GeometryAttributeType::Position, 3, DataType::Float32, false, 24);
    positions.buffer_mut().write(0, &cube.buffer[..24 * 12]);
    mesh.set_num_points(24);
    mesh.add_attribute(positions);
    mesh.set_num_faces(12);
    mesh.set_faces_from_u8_indices(&cube.buffer[cube.buffer.len() - 36..]);
    let (mut encoder, mut packed) = (MeshEncoder::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut packed).unwrap();

    let settings = json!({ "bufferView": file.view(packed.data()), "attributes": { "POSITION": 0 } });
    file.push("accessors", json!({ "componentType": 5126, "type": "VEC3", "count": 24 }));
    file.push("accessors", json!({ "componentType": 5123, "type": "SCALAR", "count": 36 }));
    *file.primitive() = json!({ "attributes": { "POSITION": 0 }, "indices": 1, "extensions": { "KHR_draco_mesh_compression": settings } });
    file.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    file
}

#[test]
fn a_packed_cube_is_the_cube() {
    for mesh in [meshopt().mesh(), draco().mesh()] {
        assert_eq!((mesh.positions().len(), mesh.volume(), mesh.topology().is_closed()), (8, 8.0, true));
    }
}

#[test]
fn nothing_is_unpacked_to_more_than_was_checked_against_the_limits() {
    let mut bomb = meshopt();
    bomb.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] = 1_000_000_000.into();
    assert!(bomb.load().unwrap_err().contains("unpacked bytes would pass the limit"));
    let mut liar = draco();
    liar.json["accessors"][1]["count"] = 6.into();
    assert!(liar.load().unwrap_err().contains("cannot be unpacked"));
}

#[test]
fn damaged_packed_files_give_an_error_or_a_valid_mesh() {
    for glb in [meshopt().glb(), draco().glb()] {
        let loaded = mutations(&glb, 1500).flat_map(|bytes| load("a.glb", &bytes, &[]));
        assert!(loaded.inspect(|(geometry, _)| assert_eq!(geometry.mesh.validate(), Ok(()))).count() > 20);
    }
}
