// A flat cloud in a 3D scene. Its mesh is the last one, of which only what has grown is drawn.

import bevy_pbr::render::{mesh_functions::get_local_from_world, mesh_view_bindings::view};
import bevy_render::{globals::Globals, maths::PI};
import bevy_kiln::clouds::{growth::{begin, cloud, flat_cover}, light::{skylight, sunlight}};
import bevy_kiln::finish::finish;
@if(PREPASS_PIPELINE)
import bevy_pbr::{prepass::io::{FragmentOutput, VertexOutput}, render::pbr_prepass_functions};
@else
import bevy_pbr::render::{
    forward_io::{VertexOutput, FragmentOutput},
    mesh_view_bindings::{globals, lights},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, apply_pbr_lighting},
    pbr_types::{PbrInput, STANDARD_MATERIAL_FLAGS_UNLIT_BIT},
};

@if(PREPASS_PIPELINE)
@group(0) @binding(1) var<uniform> globals: Globals;

fn cover_at(in: VertexOutput) -> f32 {
    let seconds = begin(in.position, globals.time);
    @if(GROWS)
    return flat_cover((get_local_from_world(in.instance_index) * vec4(in.world_position.xyz, 1.0)).xy, seconds);
    @else
    return 1.0;
}

@if(PREPASS_PIPELINE)
fn discard_what_is_clear(in: VertexOutput) {
    pbr_prepass_functions::prepass_sample_color_and_alpha_discard(in);
    if cover_at(in) <= 0.0 {
        discard;
    }
}

@if(PREPASS_PIPELINE && !PREPASS_FRAGMENT)
@fragment
fn fragment(in: VertexOutput) {
    discard_what_is_clear(in);
}

@if(PREPASS_PIPELINE && PREPASS_FRAGMENT)
@fragment
fn fragment(in: VertexOutput) -> FragmentOutput {
    discard_what_is_clear(in);
    var out: FragmentOutput;
    @if(UNCLIPPED_DEPTH_ORTHO_EMULATION)
    out.frag_depth = in.unclipped_depth;
    @if(NORMAL_PREPASS)
    out.normal = vec4(0.5 + 0.5 * normalize(in.world_normal), 1.0);
    @if(MOTION_VECTOR_PREPASS)
    out.motion_vector = pbr_prepass_functions::calculate_motion_vector(in.world_position, in.previous_world_position);
    return out;
}

// How lit each place is from +X, -X and +Y, and how near it is to the outline.
@group(constants::MATERIAL_BIND_GROUP) @binding(102) var sides: texture_3d<f32>;
@group(constants::MATERIAL_BIND_GROUP) @binding(103) var sides_sampler: sampler;

@if(!PREPASS_PIPELINE)
fn painted_light(in: VertexOutput, surface: PbrInput) -> vec3<f32> {
    @if(VERTEX_UVS_A)
    let levels = textureSampleLevel(sides, sides_sampler, vec3(in.uv, 0.5), 0.0);
    @else
    let levels = vec4(0.8, 0.8, 0.8, 0.0);
    var light = 0.55 * mix(0.35 * skylight(-1.0), skylight(1.0), 0.2 + 0.8 * smoothstep(0.1, 0.85, levels.z));
    for (var index = 0u; index < lights.n_directional_lights; index += 1u) {
        let to_light = lights.directional_lights[index].direction_to_light;
        let aside = (get_local_from_world(in.instance_index) * vec4(to_light, 0.0)).xy + vec2(0.0, 1e-9);
        let weights = max(vec4(aside.x, -aside.x, aside.y, -aside.y), vec4(0.0));
        let level = dot(vec4(levels.xyz, 0.5 * (levels.x + levels.y)), weights) / dot(weights, vec4(1.0));
        // With the sun behind the viewer there is less shade. Against it, only the outline shines.
        let facing = dot(to_light, surface.V);
        let body = pow(level, 3.4 - 1.6 * facing) * saturate(1.0 + 0.9 * facing);
        let lit = 0.95 * body + 1.5 * levels.w * levels.w * max(-facing, 0.0);
        light += sunlight(index, in.world_position.xyz) * (lit + 0.22 * sqrt(level) * cloud.shade.rgb) / PI;
    }
    return light * view.exposure;
}

@if(!PREPASS_PIPELINE)
@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
    @if(VISIBILITY_RANGE_DITHER)
    bevy_pbr::render::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
    var surface = pbr_input_from_standard_material(in, is_front);
    let cover = cover_at(in);
    if cover <= 0.0 {
        discard;
    }
    var color = alpha_discard(surface.material.flags, surface.material.alpha_cutoff, surface.material.base_color * vec4(1.0, 1.0, 1.0, cover));
    @if(SUNLIT)
    color *= vec4(painted_light(in, surface), 1.0);
    @else {
        if (surface.material.flags & STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
            surface.material.base_color = color;
            color = apply_pbr_lighting(surface);
        }
    }
    return FragmentOutput(finish(surface, color));
}
