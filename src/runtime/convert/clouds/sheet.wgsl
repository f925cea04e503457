// A flat cloud in a 3D scene. Its mesh is the last one, of which only what has grown is drawn.

#import bevy_pbr::{mesh_functions::get_local_from_world, mesh_view_bindings::view}
#import bevy_kiln::growth::{begin, cloud, flat_cover}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::{pbr_prepass_functions, prepass_io, prepass_io::VertexOutput}
#import bevy_render::globals::Globals
@group(0) @binding(1) var<uniform> globals: Globals;
#else
#import bevy_pbr::{
    forward_io::{VertexOutput, FragmentOutput},
    mesh_view_bindings::{globals, lights},
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, apply_pbr_lighting},
    pbr_types::{PbrInput, STANDARD_MATERIAL_FLAGS_UNLIT_BIT},
}
#import bevy_render::maths::PI
#import bevy_kiln::cloud_light::{finish, skylight, sunlight}
#endif

fn cover_at(in: VertexOutput) -> f32 {
    let seconds = begin(in.position, globals.time);
#ifdef GROWS
    return flat_cover((get_local_from_world(in.instance_index) * vec4(in.world_position.xyz, 1.0)).xy, seconds);
#else
    return 1.0;
#endif
}

#ifdef PREPASS_PIPELINE

@fragment
#ifdef PREPASS_FRAGMENT
fn fragment(in: VertexOutput) -> prepass_io::FragmentOutput {
#else
fn fragment(in: VertexOutput) {
#endif
    pbr_prepass_functions::prepass_alpha_discard(in);
    if cover_at(in) <= 0.0 {
        discard;
    }
#ifdef PREPASS_FRAGMENT
    var out: prepass_io::FragmentOutput;
#ifdef UNCLIPPED_DEPTH_ORTHO_EMULATION
    out.frag_depth = in.unclipped_depth;
#endif
#ifdef NORMAL_PREPASS
    out.normal = vec4(0.5 + 0.5 * normalize(in.world_normal), 1.0);
#endif
#ifdef MOTION_VECTOR_PREPASS
    out.motion_vector = pbr_prepass_functions::calculate_motion_vector(in.world_position, in.previous_world_position);
#endif
    return out;
#endif
}

#else

#ifdef SUNLIT
// How lit each place is from +X, -X and +Y, and how near it is to the outline.
@group(#{MATERIAL_BIND_GROUP}) @binding(102) var sides: texture_3d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(103) var sides_sampler: sampler;

fn painted_light(in: VertexOutput, surface: PbrInput) -> vec3<f32> {
#ifdef VERTEX_UVS_A
    let levels = textureSampleLevel(sides, sides_sampler, vec3(in.uv, 0.5), 0.0);
#else
    let levels = vec4(0.8, 0.8, 0.8, 0.0);
#endif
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
#endif

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#ifdef VISIBILITY_RANGE_DITHER
    bevy_pbr::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
    var surface = pbr_input_from_standard_material(in, is_front);
    let cover = cover_at(in);
    if cover <= 0.0 {
        discard;
    }
    var color = alpha_discard(surface.material, surface.material.base_color * vec4(1.0, 1.0, 1.0, cover));
#ifdef SUNLIT
    color *= vec4(painted_light(in, surface), 1.0);
#else
    if (surface.material.flags & STANDARD_MATERIAL_FLAGS_UNLIT_BIT) == 0u {
        surface.material.base_color = color;
        color = apply_pbr_lighting(surface);
    }
#endif
    return FragmentOutput(finish(surface, color));
}

#endif
