// The vertex stage of every pass, for a mesh that is moved or copied by a graph's own `begin` and `place`.

import bevy_pbr::render::{mesh_functions, mesh_view_bindings::view, view_transformations::position_world_to_clip};
import bevy_render::globals::Globals;
@if(PREPASS_PIPELINE)
import bevy_pbr::prepass::io::{Vertex, VertexOutput};
@else
import bevy_pbr::render::{forward_io::{Vertex, VertexOutput}, mesh_view_bindings::globals};

@if(PREPASS_PIPELINE)
@group(0) @binding(1) var<uniform> globals: Globals;

// `motion.rs` describes these.
struct Motion {
    clock: vec4<f32>,
    range: vec4<f32>,
    copies: vec4<u32>,
}

@group(constants::MATERIAL_BIND_GROUP) @binding(101) var<uniform> motion: Motion;
@group(constants::MATERIAL_BIND_GROUP) @binding(102) var numbers: texture_2d<u32>;

fn fetch(row: u32) -> vec4<u32> {
    return textureLoad(numbers, vec2(row % TABLE_WIDTH, row / TABLE_WIDTH), 0);
}

fn fetch_floats(row: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(fetch(row));
}

fn direction(vector: vec3<f32>) -> vec3<f32> {
    let square = dot(vector, vector);
    return select(vec3(0.0), vector * inverseSqrt(square), square > 1e-36);
}

// A face's normal times its angle at the origin, as `shares.rs` has it. The arguments are three more of its corners.
fn weighted_normal(after: vec3<f32>, opposite: vec3<f32>, before: vec3<f32>) -> vec3<f32> {
    let cosine = dot(direction(after), direction(before));
    let acute = (1.5707964 - 0.175 * abs(cosine)) * sqrt(max(1.0 - abs(cosine), 0.0));
    return direction(cross(opposite, before - after)) * select(acute, 3.1415927 - acute, cosine < 0.0);
}

// Three axes on a surface: towards a neighbour, across, and along the normal.
fn frame(normal: vec3<f32>, spoke: vec3<f32>) -> mat3x3<f32> {
    let up = direction(normal);
    let along = direction(spoke - up * dot(spoke, up));
    return mat3x3(along, cross(up, along), up);
}

// How the surface at a vertex has turned since it was at rest, found from the ring of its neighbours.
// `side` is -1 in a copy that is mirrored.
fn turn_of(spot: vec4<u32>, position: vec3<f32>, clock: f32, side: f32) -> mat3x3<f32> {
    // The first column of each pair is at rest, and the second is now.
    let middle = mat2x3(fetch_floats(spot.x).xyz, position);
    var normal = mat2x3<f32>();
    var after = mat2x3<f32>();
    var opposite = mat2x3<f32>();
    var longest = mat2x3<f32>();
    for (var index = spot.y; index < spot.y + spot.z; index++) {
        let entry = fetch(index / 4u)[index % 4u];
        let spoke = mat2x3(fetch_floats(entry / 4u).xyz, place(entry / 4u, clock)) - middle;
        // See `rings.rs`: 0 is after the vertex, 1 is opposite, and 2 is before it.
        if entry % 4u == 2u {
            normal += mat2x3(weighted_normal(after[0], opposite[0], spoke[0]), weighted_normal(after[1], opposite[1], spoke[1]));
        }
        if entry % 4u != 1u {
            after = spoke;
        }
        opposite = spoke;
        if dot(spoke[0], spoke[0]) > dot(longest[0], longest[0]) {
            longest = spoke;
        }
    }
    let now = frame(normal[1], longest[1]);
    let turn = mat3x3(now[0], now[1], now[2] * side) * transpose(frame(normal[0], longest[0]));
    if abs(determinant(turn)) < 0.5 {
        return mat3x3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
    }
    return turn;
}

// The size of a copy at some distance. Each shrinks away at a distance of its own, so the crowd thins out.
fn size_at(away: f32, origin: vec3<f32>) -> f32 {
    let end = motion.range.z * (1.0 - 0.25 * random(origin.x, origin.z));
    return saturate((end - away) / (0.1 * motion.range.z)) * f32(away >= motion.range.x && away < motion.range.y);
}

@vertex
fn vertex(in: Vertex, @location(8) spot: vec4<u32>) -> VertexOutput {
    var out: VertexOutput;
    let world_from_local = mesh_functions::get_world_from_local(in.instance_index);
    var row = 0u;
    var origin = vec3(0.0);
    var size = 1.0;
    var linear = mat3x3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
    if HAS_COPIES {
        let copy = mesh_functions::get_tag(in.instance_index) * motion.copies.z + spot.w;
        row = motion.copies.x + min(copy, motion.copies.w - 1u) * motion.copies.y;
        let matrix = transpose(mat3x4(fetch_floats(row), fetch_floats(row + 1u), fetch_floats(row + 2u)));
        origin = matrix[3];
        linear = mat3x3(matrix[0], matrix[1], matrix[2]);
        size = size_at(distance((world_from_local * vec4(origin, 1.0)).xyz, view.lod_view_world_position), origin);
        if copy >= motion.copies.w || size <= 0.0 {
            out.position = vec4(2.0, 2.0, 2.0, 1.0);
            return out;
        }
    }

    begin(row);
    let clock = motion.clock.x + motion.clock.y * globals.time;
    let position = place(spot.x, clock);
    out.world_position = world_from_local * vec4(select(mix(origin, position, size), position, size == 1.0), 1.0);
    out.position = position_world_to_clip(out.world_position.xyz);

    @if(VERTEX_NORMALS) {
        let side = select(1.0, -1.0, determinant(linear) < 0.0);
        var to_normals = mat3x3(cross(linear[1], linear[2]), cross(linear[2], linear[0]), cross(linear[0], linear[1])) * side;
        if IS_DEFORMED {
            linear = turn_of(spot, position, clock, side);
            to_normals = linear;
        }
        out.world_normal = mesh_functions::mesh_normal_local_to_world(direction(to_normals * in.normal), in.instance_index);
        @if(VERTEX_TANGENTS) {
            let tangent = vec4(linear * in.tangent.xyz, in.tangent.w * side);
            out.world_tangent = mesh_functions::mesh_tangent_local_to_world(world_from_local, tangent, in.instance_index);
        }
    }

    @if(PREPASS_PIPELINE && MOTION_VECTOR_PREPASS) {
        let before = mix(origin, place(spot.x, clock - motion.clock.y * globals.delta_time), size);
        out.previous_world_position = mesh_functions::get_previous_world_from_local(in.instance_index) * vec4(before, 1.0);
    }
    @if(PREPASS_PIPELINE && UNCLIPPED_DEPTH_ORTHO_EMULATION) {
        out.unclipped_depth = out.position.z;
        out.position.z = min(out.position.z, 1.0);
    }

    @if(VERTEX_UVS_A)
    out.uv = in.uv;
    @if(VERTEX_UVS_B)
    out.uv_b = in.uv_b;
    @if(VERTEX_COLORS) {
        out.color = in.color;
        if HAS_COLORS {
            out.color = fetch_floats(row + 3u);
        }
    }
    @if(VERTEX_OUTPUT_INSTANCE_INDEX)
    out.instance_index = in.instance_index;
    @if(VISIBILITY_RANGE_DITHER)
    out.visibility_range_dither = mesh_functions::get_visibility_range_dither_level(in.instance_index, world_from_local[3]);
    return out;
}
