// Light that wraps round a cloud, fades in its creases and shines through its edges.

#import bevy_pbr::{
    forward_io::{VertexOutput, FragmentOutput},
    clustered_forward::{get_clusterable_object_id, unpack_clusterable_object_index_ranges, view_fragment_cluster_index},
    lighting::getDistanceAttenuation,
    mesh_view_bindings::{clustered_lights, lights, view},
    mesh_view_types::POINT_LIGHT_FLAGS_SPOT_LIGHT_Y_NEGATIVE,
    pbr_fragment::pbr_input_from_standard_material,
    pbr_functions::{alpha_discard, main_pass_post_lighting_processing},
    pbr_types::{STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE, STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS},
}
#ifdef OIT_ENABLED
#import bevy_core_pipeline::oit::oit_draw
#endif

struct Vapour {
    shade: vec4<f32>,
    wrap: f32,
    rim: f32,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(100) var<uniform> vapour: Vapour;

// What a point of the cloud is like.
struct Puff {
    normal: vec3<f32>,
    to_eye: vec3<f32>,
    shade: vec3<f32>,
    open: f32,
    edge: f32,
}

// The light that it sends to the eye from one lamp or sun.
fn scatter(puff: Puff, to_light: vec3<f32>, color: vec3<f32>) -> vec3<f32> {
    let wrapped = saturate((dot(puff.normal, to_light) + vapour.wrap) / (1.0 + vapour.wrap));
    let behind = 0.5 - 0.5 * dot(puff.to_eye, to_light);
    let rim = vapour.rim * puff.edge * (0.4 + 3.0 * behind * behind) * (0.25 + wrapped);
    // Scattered light is mixed with the sky's, so only the brightest parts have the colour of the sun.
    let white = dot(color, vec3(0.2126, 0.7152, 0.0722));
    let direct = wrapped * wrapped * puff.open;
    let lit = mix(vec3(white), color, 0.5 * direct) * 1.1;
    return (mix(puff.shade * white, lit, 0.5 * (wrapped * puff.open + direct)) + color * rim) / 3.14159265;
}

// How much of a spot light goes in a direction. Bevy stores the X and Z of its axis, and its cone as a ramp.
fn cone(data: vec4<f32>, flags: u32, to_light: vec3<f32>) -> f32 {
    let up = select(1.0, -1.0, (flags & POINT_LIGHT_FLAGS_SPOT_LIGHT_Y_NEGATIVE) != 0u);
    let axis = vec3(data.x, up * sqrt(saturate(1.0 - dot(data.xy, data.xy))), data.y);
    let ramp = saturate(data.w - data.z * dot(axis, to_light));
    return ramp * ramp;
}

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> FragmentOutput {
#ifdef VISIBILITY_RANGE_DITHER
    bevy_pbr::pbr_functions::visibility_range_dither(in.position, in.visibility_range_dither);
#endif
    var plain = in;
    var open = 1.0;
#ifdef VERTEX_COLORS
    open = in.color.g;
    plain.color = vec4(1.0, 1.0, 1.0, in.color.a);
#endif
    let surface = pbr_input_from_standard_material(plain, is_front);
    let color = alpha_discard(surface.material, surface.material.base_color);

    let shade = vapour.shade.rgb * (0.6 + 0.4 * open) * (1.0 + 0.15 * surface.N.y);
    let edge = pow(1.0 - saturate(dot(surface.N, surface.V)), 3.0) * open * open;
    var light = lights.ambient_color.rgb * shade;
    let puff = Puff(surface.N, surface.V, shade, open, edge);
    for (var index = 0u; index < lights.n_directional_lights; index += 1u) {
        let sun = lights.directional_lights[index];
        light += scatter(puff, sun.direction_to_light, sun.color.rgb);
    }
    let depth = (view.view_from_world * in.world_position).z;
    let near = unpack_clusterable_object_index_ranges(view_fragment_cluster_index(in.position.xy, depth, surface.is_orthographic));
    for (var index = near.first_point_light_index_offset; index < near.first_reflection_probe_index_offset; index += 1u) {
        let lamp = clustered_lights.data[get_clusterable_object_id(index)];
        let offset = lamp.position_radius.xyz - in.world_position.xyz;
        var strength = getDistanceAttenuation(dot(offset, offset), lamp.color_inverse_square_range.w);
        if index >= near.first_spot_light_index_offset {
            strength *= cone(lamp.light_custom_data, lamp.flags, normalize(offset));
        }
        // No sky mixes with a lamp, so its light keeps its colour.
        let color = lamp.color_inverse_square_range.rgb * strength;
        light += scatter(puff, normalize(offset), vec3(1.0)) * color;
    }

    var out: FragmentOutput;
    let lit = color.rgb * light * view.exposure + surface.material.emissive.rgb;
    out.color = main_pass_post_lighting_processing(surface, vec4(lit, color.a));
#ifdef OIT_ENABLED
    if (surface.material.flags & STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS) != STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE {
        // It is drawn later, in order of depth.
        oit_draw(in.position, out.color);
        discard;
    }
#endif
    return out;
}
